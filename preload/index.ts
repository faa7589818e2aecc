import { contextBridge, ipcRenderer, webUtils } from 'electron';
import type { DesktopBridge, HostCalls } from './bridge.ts';

const call =
  <Name extends keyof HostCalls>(name: Name) =>
  (...values: Parameters<HostCalls[Name]>): ReturnType<HostCalls[Name]> =>
    ipcRenderer.invoke(name, ...values) as ReturnType<HostCalls[Name]>;

/** Only a File that came from the system has a path, so the page cannot name one of its own choosing. */
function pathOf(file: object): string {
  if (webUtils) return webUtils.getPathForFile(file as Parameters<typeof webUtils.getPathForFile>[0]);
  // Electron before 29 has the path on the File itself.
  return file instanceof File && 'path' in file ? String(file.path) : '';
}

const bridge: DesktopBridge = {
  platform: process.platform as DesktopBridge['platform'],
  chooseScans: call('chooseScans'),
  chooseTable: call('chooseTable'),
  chooseFolder: call('chooseFolder'),
  chooseSavePath: call('chooseSavePath'),
  reveal: call('reveal'),
  setTheme: call('setTheme'),
  pathsOf: (files) => call('grantDropped')(files.map(pathOf).filter(Boolean)),
  onCommand(listener) {
    const forward = (_event: unknown, id: string): void => listener(id);
    ipcRenderer.on('command', forward);
    return () => void ipcRenderer.off('command', forward);
  },
};

contextBridge.exposeInMainWorld('scanfold', bridge);
