import type { DesktopBridge } from '../../preload/bridge.ts';

/** Undefined in a browser. */
export const desktop = (window as { scanfold?: DesktopBridge }).scanfold;

export const isMac = desktop ? desktop.platform === 'darwin' : navigator.userAgent.includes('Mac');
