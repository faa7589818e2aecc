import { existsSync } from 'node:fs';
import { lstat, open, readdir, readFile, rename, stat } from 'node:fs/promises';
import { dirname, join, relative, sep } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { locate, ScanfoldError } from '../errors.ts';
import type { SourceGuard } from './source-guard.ts';
import { asidePathOf, makeFolder, makeTemporaryFolder, removeFolder } from './temporary.ts';

/** A finished file or stack that waits in its staging folder. */
export interface Staged {
  from: string;
  to: string;
}

export interface StagingRules {
  /** Whether something that already stands at this path may be replaced. */
  mayReplace(path: string): boolean;
  /** Paths that are never replaced, nor written into. */
  sources: SourceGuard;
  /** Runs when everything is flushed and allowed, just before the first rename. */
  beforeCommit?(staged: Staged[]): Promise<void>;
}

/** A stack, a tour or a camera set is replaced whole. Any other folder, such as one of textures, is merged file by file. */
const WHOLE_FOLDER = /\.(stack|tour|colmap)$/i;
/** Companions that several outputs share are small; larger twins are not worth comparing. */
const MAX_TWIN_BYTES = 64 << 20;
const SHARED_COMPANION = /\.(png|jpe?g|bmp|tga|tiff?|webp|gif|dds|exr)$/i;

/** Throws unless the rules allow output at `path`. */
export function checkTarget(path: string, rules: StagingRules): void {
  rules.sources.check(path);
  if (!existsSync(path) || rules.mayReplace(path)) return;
  throw new ScanfoldError('io', 'it already exists, and is replaced only on request (--overwrite)', { file: path });
}

async function stagedIn(folder: string, into: string): Promise<Staged[]> {
  const staged: Staged[] = [];
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    const [from, to] = [join(folder, entry.name), join(into, entry.name)];
    staged.push(...(entry.isDirectory() && !WHOLE_FOLDER.test(entry.name) ? await stagedIn(from, to) : [{ from, to }]));
  }
  return staged;
}

async function flush(path: string): Promise<void> {
  if ((await stat(path)).isDirectory()) {
    await Promise.all((await readdir(path)).map((name) => flush(join(path, name))));
    return;
  }
  // Windows flushes only what is open for writing.
  const handle = await open(path, process.platform === 'win32' ? 'r+' : 'r');
  await handle.sync().finally(() => handle.close());
}

/** A texture that is already there with the same bytes is no conflict. */
async function isTwin({ from, to }: Staged): Promise<boolean> {
  if (!SHARED_COMPANION.test(to) || !existsSync(to)) return false;
  const [a, b] = await Promise.all([stat(from), stat(to)]);
  return (
    b.isFile() && a.size === b.size && a.size <= MAX_TWIN_BYTES && (await readFile(from)).equals(await readFile(to))
  );
}

/** On Windows, virus scanners and indexers hold a new file open for a moment, and a rename fails meanwhile. */
export async function renamePatiently(from: string, to: string): Promise<void> {
  for (let wait = 20; ; wait *= 2) {
    try {
      return await rename(from, to);
    } catch (error) {
      const passing = /^(EPERM|EACCES|EBUSY)$/.test(String((error as NodeJS.ErrnoException).code));
      if (process.platform !== 'win32' || !passing || wait > 2000) throw error;
      await delay(wait);
    }
  }
}

async function moveIntoPlace({ from, to }: Staged): Promise<void> {
  makeFolder(dirname(to));
  const replacesFolder = (await stat(from)).isDirectory() && (await lstat(to).catch(() => null))?.isDirectory();
  if (!replacesFolder) return renamePatiently(from, to);
  // No system renames over a folder. The old one waits under a hidden name, which no import takes for a scan.
  const previous = asidePathOf(to);
  await renamePatiently(to, previous);
  try {
    await renamePatiently(from, to);
  } catch (error) {
    await renamePatiently(previous, to);
    throw error;
  }
  // It goes with the staging folder, so that half of it is never put back.
  await renamePatiently(previous, from).catch(() => removeFolder(previous));
}

async function commit(staged: Staged[], rules: StagingRules): Promise<void> {
  const moves: Staged[] = [];
  for (const entry of staged) if (!(await isTwin(entry))) moves.push(entry);
  for (const { to } of moves) checkTarget(to, rules);
  await rules.beforeCommit?.(moves);
  for (const entry of moves) await moveIntoPlace(entry);
}

/** Outputs commit one at a time, so that what each finds at its targets still holds when it renames. */
let lastCommit: Promise<void> = Promise.resolve();

/**
 * Atomic output: `write` fills a hidden folder inside `folder`, and what it leaves there is flushed and renamed into
 * place. If it fails, `folder` stays as it was. Returns the final paths.
 */
export async function withStaging(
  folder: string,
  rules: StagingRules,
  write: (staging: string) => Promise<void>,
): Promise<string[]> {
  let staging: string | undefined;
  try {
    makeFolder(folder);
    staging = makeTemporaryFolder(folder);
    await write(staging);
    const staged = await stagedIn(staging, folder);
    for (const { from } of staged) await flush(from);
    const committed = lastCommit.then(() => commit(staged, rules));
    lastCommit = committed.catch(() => undefined);
    await committed;
    return staged.map(({ to }) => to);
  } catch (thrown) {
    // What was wrongly asked for is no fault of the folder.
    const error = locate(thrown, thrown instanceof ScanfoldError && thrown.kind === 'usage' ? {} : { file: folder });
    if (!(error instanceof ScanfoldError && staging && error.place.file?.startsWith(staging + sep))) throw error;
    const file = join(folder, relative(staging, error.place.file));
    throw new ScanfoldError(error.kind, error.reason, { ...error.place, file });
  } finally {
    if (staging) await removeFolder(staging);
  }
}
