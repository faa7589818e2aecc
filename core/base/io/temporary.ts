// `promises` loads when it is first used, and most short jobs never do.
import { existsSync, mkdirSync, mkdtempSync, promises, rmdirSync, statSync } from 'node:fs';
import { hostname, tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';

/** The name says who made a folder, so that a later run can tell whether its maker is gone. */
const prefix = (): string => `.scanfold-tmp-${hostname().replace(/\W/g, '').slice(0, 16)}-`;
const SET_ASIDE = /^\d+-old-(.+)$/s;

/** Where jobs keep their scratch files. */
export const scratchRoot = (): string => process.env.SCANFOLD_SCRATCH || tmpdir();

export const makeTemporaryFolder = (parent: string): string => mkdtempSync(join(parent, `${prefix()}${process.pid}-`));

export const makeScratchFolder = (): string => mkdtempSync(join(scratchRoot(), `${prefix()}${process.pid}-scratch-`));

/** Where a folder waits while it is replaced. If this process dies meanwhile, `removeAbandoned` puts it back. */
export const asidePathOf = (path: string): string =>
  join(dirname(path), `${prefix()}${process.pid}-old-${basename(path)}`);

/** Makes a folder and those above it, if need be. Node's own call throws for the root of a Windows drive. */
export function makeFolder(path: string): void {
  if (!existsSync(path) || !statSync(path).isDirectory()) mkdirSync(path, { recursive: true });
}

/** Found by trying, since `access` knows neither Windows' permissions nor a file server's. */
export function canWriteIn(folder: string): boolean {
  try {
    rmdirSync(makeTemporaryFolder(folder));
    return true;
  } catch {
    return false;
  }
}

export const removeFolder = (path: string): Promise<void> =>
  promises.rm(path, { recursive: true, force: true, maxRetries: 3 });

function isGone(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

/** Clears up after killed processes of this machine: removes their temporary folders, and undoes half a replacement. */
export async function removeAbandoned(parent: string): Promise<void> {
  const start = prefix();
  const names = await promises.readdir(parent).catch(() => []);
  const abandoned = names.filter((name) => name.startsWith(start) && isGone(Number.parseInt(name.slice(start.length))));
  const clear = (name: string): Promise<void> => {
    const own = SET_ASIDE.exec(name.slice(start.length))?.[1];
    const path = join(parent, name);
    return own && !existsSync(join(parent, own)) ? promises.rename(path, join(parent, own)) : removeFolder(path);
  };
  await Promise.allSettled(abandoned.map(clear));
}
