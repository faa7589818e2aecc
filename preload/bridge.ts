/** What only a native host can do. The page finds it as `window.scanfold`; in a browser that is undefined. */
export interface DesktopBridge {
  platform: 'darwin' | 'win32' | 'linux';
  /** Native dialogs. What the user chooses is granted to the API; cancelling gives no path. */
  chooseScans(title: string): Promise<string[]>;
  /** A CSV or other text file. */
  chooseTable(title: string): Promise<string | null>;
  chooseFolder(title: string): Promise<string | null>;
  /** The extension of `suggestedName` becomes the dialog's filter. */
  chooseSavePath(title: string, suggestedName: string): Promise<string | null>;
  /** The paths of dropped files and folders, granted to the API. Pass an array, not a FileList. */
  pathsOf(files: object[]): Promise<string[]>;
  /** Shows a granted path in the system's file manager. */
  reveal(path: string): Promise<void>;
  /** Makes native menus and dialogs match the page. */
  setTheme(theme: 'system' | 'light' | 'dark'): Promise<void>;
  /** Calls back with the id of each command picked from a native menu. Returns the call that stops that. */
  onCommand(listener: (id: string) => void): () => void;
}

/** The calls that the preload may make, as the main process answers them. */
export type HostCalls = Omit<DesktopBridge, 'platform' | 'pathsOf' | 'onCommand'> & {
  grantDropped(paths: string[]): Promise<string[]>;
};
