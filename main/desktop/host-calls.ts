import { basename, dirname, extname, isAbsolute, join } from 'node:path';
import { dialog, ipcMain, nativeTheme, shell, type BrowserWindow } from 'electron';
import { z } from 'zod';
import { extensionsOf, FILE_FORMATS, type Format } from '../../core/formats/table.ts';
import type { Api } from '../../core/api/routes/index.ts';
import type { HostCalls } from '../../preload/bridge.ts';
import { PAGE_URL } from './session.ts';

const Label = z.string().max(300);
const Path = z.string().refine(isAbsolute);

const filterFor = (name: string, formats: Format[]): Electron.FileFilter => ({
  name,
  extensions: formats.flatMap(extensionsOf).map((extension) => extension.slice(1)),
});

const SCAN_FILTERS = [
  filterFor('Scans', FILE_FORMATS),
  ...FILE_FORMATS.map((format) => filterFor(format.label, [format])),
  { name: 'All files', extensions: ['*'] },
];

const TABLE_FILTERS = [
  { name: 'Tables', extensions: ['csv', 'tsv', 'txt'] },
  { name: 'All files', extensions: ['*'] },
];

/** Answers the preload. Every argument is checked here, because the page is not trusted. */
export function answerHostCalls(window: BrowserWindow, api: Api): void {
  // Left to itself, Electron opens every dialog in Downloads.
  let lastFolder: string | undefined;
  const granted = (paths: string[]): string[] => {
    for (const path of paths) api.grant(path);
    if (paths.length > 0) lastFolder = dirname(paths[0]);
    return paths;
  };
  const calls: HostCalls = {
    async chooseScans(title) {
      const { filePaths } = await dialog.showOpenDialog(window, {
        title: Label.parse(title),
        defaultPath: lastFolder,
        filters: SCAN_FILTERS,
        properties: ['openFile', 'multiSelections'],
      });
      return granted(filePaths);
    },
    async chooseTable(title) {
      const { filePaths } = await dialog.showOpenDialog(window, {
        title: Label.parse(title),
        defaultPath: lastFolder,
        filters: TABLE_FILTERS,
        properties: ['openFile'],
      });
      return granted(filePaths)[0] ?? null;
    },
    async chooseFolder(title) {
      const { filePaths } = await dialog.showOpenDialog(window, {
        title: Label.parse(title),
        defaultPath: lastFolder,
        properties: ['openDirectory', 'createDirectory'],
      });
      return granted(filePaths)[0] ?? null;
    },
    async chooseSavePath(title, suggestedName) {
      const extension = extname(Label.parse(suggestedName)).slice(1);
      const { filePath } = await dialog.showSaveDialog(window, {
        title: Label.parse(title),
        defaultPath: join(lastFolder ?? '', basename(suggestedName)),
        filters: extension ? [{ name: extension.toUpperCase(), extensions: [extension] }] : [],
        properties: ['createDirectory', 'showOverwriteConfirmation'],
      });
      return filePath ? granted([filePath])[0] : null;
    },
    grantDropped: async (paths) => granted(z.array(Path).parse(paths)),
    async reveal(path) {
      if (api.isGranted(Path.parse(path))) shell.showItemInFolder(path);
    },
    async setTheme(theme) {
      nativeTheme.themeSource = z.enum(['system', 'light', 'dark']).parse(theme);
    },
  };
  for (const [name, call] of Object.entries(calls)) {
    ipcMain.handle(name, (event, ...values: unknown[]) => {
      if (!event.senderFrame?.url.startsWith(PAGE_URL)) throw new Error('Refused: not the Scanfold window.');
      return (call as (...values: unknown[]) => Promise<unknown>)(...values);
    });
  }
}
