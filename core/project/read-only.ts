// A catalog that cannot be written to is never opened where it lies: even a connection that only reads needs files
// beside it, and an older format needs migrating. A copy in memory serves instead.
import { accessSync, chmodSync, closeSync, constants, openSync, statSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { ScanfoldError } from '../base/errors.ts';
import type { FileRef } from '../base/io/source.ts';
import { canWriteIn, makeScratchFolder, removeFolder } from '../base/io/temporary.ts';

/** The files that hold changes which the catalog itself does not, or not yet in a whole state. */
const LOGS = ['-wal', '-journal'];
/** The header's two bytes that ask for a write-ahead log (2) or not (1). Memory cannot have one. */
const JOURNAL_BYTES = [18, 20] as const;
const COPY_ATTEMPTS = 5;

/** A file that is absent is in nobody's way. */
function succeeds(attempt: () => void): boolean {
  try {
    attempt();
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ENOENT';
  }
}

export function isWritable(file: string): boolean {
  if (!succeeds(() => closeSync(openSync(file, 'r+'))) || !canWriteIn(dirname(file))) return false;
  // SQLite gives these the catalog's permissions, so those left from its read-only days would block it still.
  // They are not opened, since closing a file drops the locks that this process has on it.
  return [...LOGS, '-shm'].every(
    (suffix) =>
      succeeds(() => accessSync(file + suffix, constants.W_OK)) ||
      succeeds(() => chmodSync(file + suffix, statSync(file).mode)),
  );
}

/** The catalog and its logs as they were at one moment, although someone else may be writing to them. */
async function readAtRest(file: string): Promise<[name: string, bytes: Buffer][]> {
  const look = (): FileRef[] =>
    ['', ...LOGS].flatMap((suffix) => {
      const stats = statSync(file + suffix, { throwIfNoEntry: false });
      return stats?.size ? { path: file + suffix, size: stats.size, modified: stats.mtimeMs } : [];
    });
  for (let attempt = 0; attempt < COPY_ATTEMPTS; attempt++) {
    const before = look();
    const reads = Promise.all(before.map(({ path }) => readFile(path)));
    await Promise.allSettled([reads]);
    if (JSON.stringify(look()) === JSON.stringify(before))
      return (await reads).map((bytes, at) => [basename(before[at].path), bytes]);
  }
  throw new ScanfoldError('io', 'another program is using the project', { file });
}

/** The bytes of a catalog with all that is committed. `recover` reads a copy that has a log beside it. */
export async function snapshotOf(file: string, recover: (copy: string) => Buffer): Promise<Buffer> {
  const files = await readAtRest(file);
  if (files.length === 1) return files[0][1].fill(1, ...JOURNAL_BYTES);
  const folder = makeScratchFolder();
  try {
    for (const [name, bytes] of files) await writeFile(join(folder, name), bytes);
    return recover(join(folder, basename(file))).fill(1, ...JOURNAL_BYTES);
  } finally {
    await removeFolder(folder);
  }
}
