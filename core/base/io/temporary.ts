// `promises` loads when it is first used, and most short jobs never do.
import { mkdtempSync, promises } from 'node:fs';
import { hostname, tmpdir } from 'node:os';
import { join } from 'node:path';

/** The name says who made a folder, so that a later run can tell whether its maker is gone. */
const prefix = (): string => `.scanfold-tmp-${hostname().replace(/\W/g, '').slice(0, 16)}-`;

/** Where jobs keep their scratch files. */
export const scratchRoot = (): string => process.env.SCANFOLD_SCRATCH || tmpdir();

export const makeTemporaryFolder = (parent: string): string => mkdtempSync(join(parent, `${prefix()}${process.pid}-`));

export const removeFolder = (path: string): Promise<void> =>
  promises.rm(path, { recursive: true, force: true, maxRetries: 3 });

function isGone(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

/** Removes the temporary folders that a killed process of this machine left in `parent`. */
export async function removeAbandoned(parent: string): Promise<void> {
  const start = prefix();
  const names = await promises.readdir(parent).catch(() => []);
  const abandoned = names.filter((name) => name.startsWith(start) && isGone(Number.parseInt(name.slice(start.length))));
  await Promise.allSettled(abandoned.map((name) => removeFolder(join(parent, name))));
}
