import { existsSync } from 'node:fs';
import { cp, mkdir, readdir, rename } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { locate, ScanfoldError } from '../base/errors.ts';
import { renamePatiently } from '../base/io/staging.ts';
import { makeTemporaryFolder, removeFolder } from '../base/io/temporary.ts';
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
    await mkdir(dirname(folder), { recursive: true });
    staging = makeTemporaryFolder(dirname(folder));
    // A temporary folder is private to its owner, which a project should not be.
    const inner = join(staging, 'project');
    await mkdir(inner);
    await fill(inner);
    await removeFolder(folder);
    await renamePatiently(inner, folder);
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

/** Copies or moves a project that is closed. */
export async function transferProject(from: string, to: string, how: 'copy' | 'move'): Promise<void> {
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
  await buildFolder(to, (staging) => cp(from, staging, { recursive: true, preserveTimestamps: true }));
  if (how === 'move') await removeFolder(from);
}
