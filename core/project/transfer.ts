import { existsSync } from 'node:fs';
import { chmod, cp, mkdir, readdir, rename, rm, rmdir, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { locate, ScanfoldError } from '../base/errors.ts';
import { renamePatiently } from '../base/io/staging.ts';
import { makeFolder, makeTemporaryFolder, removeAbandoned, removeFolder } from '../base/io/temporary.ts';
import { createDatabase, loadDriver } from './database.ts';
import { CATALOG_FILE, isInside } from './folder.ts';

async function requireFree(folder: string): Promise<void> {
  if (!existsSync(folder) || (await readdir(folder).catch(() => null))?.length === 0) return;
  throw new ScanfoldError('io', 'it already exists; choose another name', { file: folder });
}

/** Fills a hidden folder and gives it its name last, so that a crash leaves a whole project or none. */
async function buildFolder(folder: string, fill: (staging: string) => Promise<void>): Promise<void> {
  let staging: string | undefined;
  try {
    await requireFree(folder);
    makeFolder(dirname(folder));
    await removeAbandoned(dirname(folder));
    staging = makeTemporaryFolder(dirname(folder));
    // A temporary folder is private to its owner, which a project should not be.
    const inner = join(staging, 'project');
    await mkdir(inner);
    await fill(inner);
    // Only an empty folder gives way: another process may have made a project there meanwhile.
    await rmdir(folder).catch(() => undefined);
    await renamePatiently(inner, folder).catch(async (error: unknown) => {
      await requireFree(folder);
      throw error;
    });
  } catch (error) {
    throw locate(error, { file: folder });
  } finally {
    if (staging) await removeFolder(staging);
  }
}

export async function createProjectFolder(folder: string): Promise<void> {
  loadDriver();
  await buildFolder(folder, (staging) => createDatabase(join(staging, CATALOG_FILE)));
}

/** The copy can be written to even if the original cannot. Links stay links. */
async function copyInto(from: string, to: string): Promise<void> {
  for (const entry of await readdir(from, { withFileTypes: true })) {
    const [source, target] = [join(from, entry.name), join(to, entry.name)];
    if (entry.isDirectory()) await mkdir(target).then(() => copyInto(source, target));
    else await cp(source, target, { preserveTimestamps: true });
    if (entry.isFile()) await chmod(target, (await stat(target)).mode | 0o200);
  }
}

/** Copies or moves a project that is closed. `catalog` takes the place of its stored one. */
export async function transferProject(
  from: string,
  to: string,
  how: 'copy' | 'move',
  catalog: Uint8Array | null = null,
): Promise<void> {
  if (isInside(from, to)) throw new ScanfoldError('usage', 'a project cannot be saved inside itself', { file: to });
  await requireFree(to);
  if (
    how === 'move' &&
    (await rename(from, to).then(
      () => true,
      () => false,
    ))
  )
    return;
  await buildFolder(to, async (staging) => {
    await copyInto(from, staging);
    if (!catalog) return;
    const file = join(staging, CATALOG_FILE);
    for (const suffix of ['-wal', '-shm', '-journal']) await rm(file + suffix, { force: true });
    await writeFile(file, catalog);
  });
  if (how === 'move') await removeFolder(from);
}
