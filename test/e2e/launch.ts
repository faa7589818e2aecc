import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { _electron, test as base, chromium, type ElectronApplication, type Page } from '@playwright/test';
import { findElectron, hasDisplay } from '../../build/find-electron.mjs';
import { BUILT_CLI, ROOT } from '../support/paths.ts';

export { expect } from '@playwright/test';
export { noScans, scanPath } from '../support/paths.ts';

export interface Window {
  page: Page;
  /** Null when the page runs in a browser. */
  electron: ElectronApplication | null;
  /** Uncaught errors and console errors of the page so far, CSP violations included. */
  errors: string[];
  /** Electron only: the next native dialogs answer with these paths, as if the user had chosen them. */
  answerDialogs(...paths: string[]): Promise<void>;
  close(): Promise<void>;
}

const findChromium = () =>
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) =>
      ['chromium', 'chromium-browser', 'google-chrome', 'chrome.exe'].map((name) => join(folder, name)),
    )
    .find(existsSync);

export const electronPath = hasDisplay() ? findElectron() : null;
export const chromiumPath = findChromium();

const SOFTWARE_GL = ['--enable-unsafe-swiftshader', '--ignore-gpu-blocklist'];

function collectErrors(page: Page) {
  const errors: string[] = [];
  page.on('pageerror', (error) => errors.push(String(error)));
  page.on('console', (message) => {
    // A request for tiles that crosses the closing of their project is refused, and the window expects that.
    const outdated = message.location().url.includes('/api/views/') && message.text().includes('status of 400');
    if (message.type() === 'error' && !outdated) errors.push(message.text());
  });
  return errors;
}

export async function launchElectron(dataFolder: string, paths: string[] = []): Promise<Window> {
  const electron = await _electron.launch({
    executablePath: electronPath!,
    args: [ROOT, ...paths],
    env: { ...process.env, SCANFOLD_DATA: dataFolder },
  });
  const page = await electron.firstWindow();
  const child = electron.process();
  return {
    page,
    electron,
    errors: collectErrors(page),
    answerDialogs: (...filePaths) =>
      electron.evaluate(({ dialog }, filePaths) => {
        dialog.showOpenDialog = async () => ({ canceled: filePaths.length === 0, filePaths });
        dialog.showSaveDialog = async () => ({ canceled: filePaths.length === 0, filePath: filePaths[0] });
      }, filePaths),
    async close() {
      if (child.exitCode !== null || child.signalCode !== null) return;
      await electron.evaluate(({ dialog }) => {
        dialog.showMessageBox = async () => ({ response: 1, checkboxChecked: false });
      });
      await electron.close();
    },
  };
}

async function launchBrowser(dataFolder: string, paths: string[] = []): Promise<Window> {
  const server = spawn(process.execPath, [BUILT_CLI, 'serve', ...paths], {
    env: { ...process.env, SCANFOLD_DATA: dataFolder },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(server, 'exit');
  const [line] = await Promise.race([once(createInterface(server.stdout), 'line'), exited]);
  const browser = await chromium.launch({ executablePath: chromiumPath, args: SOFTWARE_GL });
  const page = await (await browser.newContext({ viewport: { width: 1480, height: 915 } })).newPage();
  const errors = collectErrors(page);
  await page.goto(/http:\S+/.exec(line)![0]);
  return {
    page,
    electron: null,
    errors,
    answerDialogs: () => Promise.reject(new Error('A browser has no native dialogs.')),
    async close() {
      await browser.close();
      server.kill();
      await exited;
    },
  };
}

interface Fixtures {
  /** An empty folder for this test. */
  folder: string;
  /** Opens the window with these files or this project. A second launch in one test is a restart: same settings. */
  launch(paths?: string[], host?: 'browser'): Promise<Window>;
}

const NO_HOST = 'SKIPPING window tests: there is neither an Electron with a display nor a Chromium on PATH.';

export const test = base.extend<Fixtures>({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
  async folder({}, use) {
    const folder = mkdtempSync(join(tmpdir(), 'scanfold-e2e-'));
    await use(folder);
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  },
  async launch({ folder }, use) {
    if (!electronPath && !chromiumPath) {
      if (process.env.CI) throw new Error('Window tests need Electron with a display, or a Chromium on PATH.');
      console.warn(NO_HOST);
      base.skip(true, NO_HOST);
    }
    const windows: Window[] = [];
    await use(async (paths, host) => {
      const open = electronPath && host !== 'browser' ? launchElectron : launchBrowser;
      windows.push(await open(join(folder, 'settings'), paths));
      return windows.at(-1)!;
    });
    for (const window of windows) await window.close();
  },
});
