import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { BrowserWindow, dialog, nativeTheme, screen, type Rectangle } from 'electron';
import { z } from 'zod';
import type { Api } from '../../core/api/routes/index.ts';
import type { Log } from '../log.ts';
import { PAGE_URL } from './session.ts';

const Placement = z.object({ x: z.int(), y: z.int(), width: z.int(), height: z.int(), maximised: z.boolean() });

/** A page that dies again this soon after a reload would die for ever. */
const CRASH_LOOP_MILLISECONDS = 5000;

function isOnScreen({ x, y, width, height }: Rectangle): boolean {
  const area = screen.getDisplayMatching({ x, y, width, height }).workArea;
  return x < area.x + area.width && x + width > area.x && y < area.y + area.height && y + height > area.y;
}

function readPlacement(file: string): z.infer<typeof Placement> | null {
  try {
    const placement = Placement.parse(JSON.parse(readFileSync(file, 'utf8')));
    return isOnScreen(placement) ? placement : null;
  } catch {
    return null;
  }
}

function confirmCloseDuringJobs(window: BrowserWindow, api: Api): void {
  let confirmed = false;
  window.on('close', (event) => {
    const jobs = api.activeJobs();
    if (confirmed || jobs === 0) return;
    event.preventDefault();
    void dialog
      .showMessageBox(window, {
        type: 'question',
        message: jobs === 1 ? 'A job is still running. Quit anyway?' : `${jobs} jobs are still running. Quit anyway?`,
        detail: 'Finished files and the project are kept. Unfinished output is removed.',
        buttons: ['Keep working', 'Quit'],
        defaultId: 0,
        cancelId: 0,
      })
      .then(({ response }) => {
        confirmed = response === 1;
        if (confirmed) window.close();
      });
  });
}

/** The project lives in this process, so a new page finds everything as it was. */
function reloadAfterCrash(window: BrowserWindow, log: Log): void {
  let lastCrash = 0;
  window.webContents.on('render-process-gone', (_event, { reason, exitCode }) => {
    if (reason === 'clean-exit') return;
    log.write(`The window's process ended: ${reason} (${exitCode})`);
    if (Date.now() - lastCrash < CRASH_LOOP_MILLISECONDS) {
      dialog.showErrorBox('The window keeps crashing', `Your project is safe. The log is at ${log.path}`);
    }
    lastCrash = Date.now();
    // Loading from inside this event can crash Electron itself.
    setImmediate(() => void (window.isDestroyed() || window.loadURL(PAGE_URL)));
  });
}

export function openWindow(api: Api, dataFolder: string, log: Log): BrowserWindow {
  const placementFile = join(dataFolder, 'window.json');
  const placement = readPlacement(placementFile);
  const area = screen.getPrimaryDisplay().workAreaSize;
  const window = new BrowserWindow({
    width: Math.min(1480, area.width),
    height: Math.min(940, area.height),
    ...placement,
    minWidth: 900,
    minHeight: 560,
    title: 'Scanfold',
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#1b1c1f' : '#f4f4f5',
    webPreferences: {
      preload: fileURLToPath(new URL('../preload/index.cjs', import.meta.url)),
      sandbox: true,
      contextIsolation: true,
      nodeIntegration: false,
      spellcheck: false,
    },
  });
  if (placement?.maximised) window.maximize();
  window.on('close', () => {
    try {
      writeFileSync(placementFile, JSON.stringify({ ...window.getNormalBounds(), maximised: window.isMaximized() }));
    } catch (error) {
      log.write(`The window's place was not saved: ${String(error)}`);
    }
  });
  confirmCloseDuringJobs(window, api);
  reloadAfterCrash(window, log);
  void window.loadURL(PAGE_URL);
  return window;
}
