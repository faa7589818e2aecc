import { spawnSync } from 'node:child_process';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { app, dialog, type BrowserWindow } from 'electron';
import { locate, messageOf, printable, ScanfoldError } from '../../core/base/errors.ts';
import { createApi } from '../../core/api/routes/index.ts';
import { openLog } from '../log.ts';
import { pathsIn } from './arguments.ts';
import { answerHostCalls } from './host-calls.ts';
import { installMenu } from './menu.ts';
import { declareScheme, lockDown, mountPage } from './session.ts';
import { openWindow } from './window.ts';

const isOwnCode = (path: string): boolean => path === app.getAppPath() || /\.c?js$/.test(path);

/** An unpackaged app is itself a word of its command line. */
const filesIn = (argv: string[], folder: string): string[] =>
  pathsIn(argv.slice(1), folder).filter((path) => !(process.defaultApp && isOwnCode(path)));

async function start(): Promise<void> {
  const dataFolder = app.getPath('userData');
  const log = openLog(join(dataFolder, 'logs'));
  log.write(`Scanfold ${app.getVersion()}, Electron ${process.versions.electron}, ${process.platform} ${process.arch}`);
  const report = (error: unknown): void => log.write((error instanceof Error && error.stack) || String(error));
  process.on('uncaughtExceptionMonitor', report);
  process.on('unhandledRejection', report);

  const api = createApi({ dataFolder, browse: false, log: log.write });
  let window: BrowserWindow | null = null;
  const open = (paths: string[]): void => {
    if (window?.isMinimized()) window.restore();
    window?.focus();
    if (paths.length === 0) return;
    api.open(paths).catch(async (error: unknown) => {
      report(error);
      await app.whenReady();
      const known = locate(error);
      const [reason, file] = known instanceof ScanfoldError ? [known.reason, known.place.file] : [messageOf(error)];
      const text = reason.charAt(0).toUpperCase() + reason.slice(1);
      dialog.showErrorBox('Scanfold could not open this', printable(text) + (file ? `\n\n${printable(file)}` : ''));
    });
  };
  // macOS sends the files of the first start before the app is ready.
  app.on('open-file', (event, path) => {
    event.preventDefault();
    open([path]);
  });
  app.on('second-instance', (_event, words, folder) => open(filesIn(words, folder)));
  app.on('window-all-closed', () => app.quit());
  app.once('will-quit', (event) => {
    event.preventDefault();
    // Electron ignores a quit that is asked for while this event is still being handled.
    void api
      .close()
      .catch(report)
      .then(() => setImmediate(() => app.quit()));
  });
  // Without a usable GPU, Chromium draws WebGL in software only on request. All our shaders are our own.
  app.commandLine.appendSwitch('enable-unsafe-swiftshader');
  declareScheme();
  open(filesIn(process.argv, process.cwd()));

  await app.whenReady();
  lockDown();
  mountPage(api);
  window = openWindow(api, dataFolder, log);
  answerHostCalls(window, api);
  installMenu(window, log);
  window.on('closed', () => (window = null));
}

if (process.env.SCANFOLD_DATA) app.setPath('userData', resolve(process.env.SCANFOLD_DATA));

/** An AppImage is one file with no folder for a launcher, so the app itself can run the `scanfold` command. */
function runCommandLine(words: string[]): never {
  const command = fileURLToPath(new URL('cli.cjs', import.meta.url));
  const env = { ...process.env, ELECTRON_RUN_AS_NODE: '1' };
  process.exit(spawnSync(process.execPath, [command, ...words], { env, stdio: 'inherit' }).status ?? 1);
}

if (process.argv.includes('--cli')) {
  runCommandLine(process.argv.slice(process.argv.indexOf('--cli') + 1));
} else if (app.requestSingleInstanceLock()) {
  start().catch((error: unknown) => {
    dialog.showErrorBox('Scanfold could not start', messageOf(error));
    app.exit(1);
  });
} else {
  app.quit();
}
