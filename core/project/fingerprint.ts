import { readdir, stat } from 'node:fs/promises';
import { join, relative } from 'node:path';
import type { FileRef } from '../base/io/source.ts';
import type { Job } from '../base/jobs/job.ts';

/** What the file system says of a source. A stack has the size of all its files, and the time of the newest. */
export interface Stamp {
  size: number;
  modified: number;
}

export interface Identity extends Stamp {
  /** A hash of samples of the bytes. It survives copying and renaming, and costs the same for any size. */
  fingerprint: string;
}

/** Copies keep a file's time only to the millisecond. */
const TIME_TOLERANCE = 2;

/** The file itself, or the files of a stack in name order. */
async function filesOf(path: string): Promise<FileRef[]> {
  const stats = await stat(path);
  if (!stats.isDirectory()) return [{ path, size: stats.size, modified: stats.mtimeMs }];
  const entries = await readdir(path, { withFileTypes: true });
  const names = entries.filter((entry) => !entry.name.startsWith('.')).map((entry) => entry.name);
  return (await Promise.all(names.sort().map((name) => filesOf(join(path, name))))).flat();
}

const stampOfFiles = (files: FileRef[]): Stamp => ({
  size: files.reduce((sum, file) => sum + file.size, 0),
  modified: files.reduce((newest, file) => Math.max(newest, file.modified), 0),
});

/** Null where there is nothing to read. */
export const stampOf = (path: string): Promise<Stamp | null> => filesOf(path).then(stampOfFiles, () => null);

export const sameStamp = (a: Stamp | null, b: Stamp): boolean =>
  a !== null && a.size === b.size && Math.abs(a.modified - b.modified) <= TIME_TOLERANCE;

export async function identify(path: string, job: Job): Promise<Identity> {
  const files = await filesOf(path);
  const named = files.map((file) => ({ file, name: relative(path, file.path).replaceAll('\\', '/') }));
  return { ...stampOfFiles(files), fingerprint: await job.run('project.fingerprint', named) };
}

/** Compares every byte, where a fingerprint samples only some. */
export async function haveSameBytes(first: string, second: string, job: Job): Promise<boolean> {
  const [a, b] = await Promise.all([filesOf(first), filesOf(second)]);
  if (a.length !== b.length || a.some((file, at) => file.size !== b[at].size)) return false;
  for (const [at, file] of a.entries()) if (!(await job.run('project.sameBytes', [file, b[at]]))) return false;
  return true;
}
