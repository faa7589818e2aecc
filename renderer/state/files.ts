// Choosing files: native dialogs on the desktop, our own chooser in a browser. What is chosen is granted to the API.
import { safeStem } from '../../core/base/names.ts';
import { api, json } from './api.ts';
import { dialogs, type ChooserRequest } from './dialogs.svelte.ts';
import { desktop } from './host.ts';
import { notify, reportError, send, type Toast } from './notices.svelte.ts';

async function chooseInBrowser(request: Omit<ChooserRequest, 'answer'>): Promise<string[]> {
  const paths = await dialogs.choose(request);
  return paths.length > 0 && (await send(api.files.choose.$post({ json: { paths } }))) ? paths : [];
}

export const chooseScans = (title: string): Promise<string[]> =>
  desktop?.chooseScans(title) ?? chooseInBrowser({ mode: 'scans', title });

export async function chooseTable(title: string): Promise<string | null> {
  return desktop ? desktop.chooseTable(title) : ((await chooseInBrowser({ mode: 'scans', title }))[0] ?? null);
}

export async function chooseFolder(title: string, mode: 'folder' | 'project' = 'folder'): Promise<string | null> {
  return desktop ? desktop.chooseFolder(title) : ((await chooseInBrowser({ mode, title }))[0] ?? null);
}

/** `suggested` is any text followed by an extension. */
export async function chooseSavePath(title: string, suggested: string): Promise<string | null> {
  const dot = suggested.lastIndexOf('.');
  const name = safeStem(suggested.slice(0, dot)) + suggested.slice(dot);
  return desktop
    ? desktop.chooseSavePath(title, name)
    : ((await chooseInBrowser({ mode: 'save', title, name }))[0] ?? null);
}

export const fileNameOf = (path: string): string => path.split(/[\\/]/).findLast(Boolean) ?? path;

export const REVEAL_LABEL = desktop ? 'Show in folder' : 'Show path';

/** A browser cannot open the file manager of the machine that serves it. */
export function reveal(path: string): void {
  if (desktop) desktop.reveal(path).catch(reportError);
  else notify(path);
}

export const revealAction = (path: string): Toast['action'] => ({ label: REVEAL_LABEL, run: () => reveal(path) });

/** Asks where, and writes a PNG or CSV there. Reports the outcome itself. */
export async function saveBytes(title: string, suggested: string, content: Blob): Promise<void> {
  try {
    const chosen = await chooseSavePath(title, suggested);
    if (!chosen) return;
    const query = { path: chosen, extension: suggested.endsWith('.png') ? '.png' : '.csv' } as const;
    // Electron's protocol handler does not receive a Blob as a body on every version.
    const { path } = await json(api.files.save.$post({ query }, { init: { body: await content.arrayBuffer() } }));
    notify(`Saved ${fileNameOf(path)}`, revealAction(path));
  } catch (error) {
    reportError(error);
  }
}
