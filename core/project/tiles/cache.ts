// A pyramid's folder is whole once it has an index: one line with the format's version and a checksum, then JSON.
import { readdir, readFile, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { checksumOf } from './checksum.ts';
import type { Pyramid } from './pure/summary.ts';

export const THUMBNAIL_FILE = 'thumbnail.png';
const INDEX_FILE = 'index';
/** A cache of any other version is built again. */
const VERSION = 3;

interface Index {
  pyramid: Pyramid;
  /** The length of each file. */
  files: [name: string, bytes: number][];
}

const headingOf = (json: string): string => `scanfold tiles ${VERSION} ${checksumOf(Buffer.from(json))}`;

const lengthOf = async (folder: string, name: string): Promise<number> => (await stat(join(folder, name))).size;

export async function writeIndex(folder: string, pyramid: Pyramid): Promise<void> {
  const files: Index['files'] = [];
  for (const name of await readdir(folder)) files.push([name, await lengthOf(folder, name)]);
  const json = JSON.stringify({ pyramid, files } satisfies Index);
  await writeFile(join(folder, INDEX_FILE), `${headingOf(json)}\n${json}`);
}

/** Null when the cache is missing, incomplete or of another version. Damage inside a tile shows when it is read. */
export async function openPyramid(folder: string): Promise<Pyramid | null> {
  try {
    const [heading, json] = (await readFile(join(folder, INDEX_FILE), 'utf8')).split('\n');
    if (heading !== headingOf(json)) return null;
    const { pyramid, files } = JSON.parse(json) as Index;
    const whole = await Promise.all(files.map(async ([name, bytes]) => (await lengthOf(folder, name)) === bytes));
    return whole.every(Boolean) ? pyramid : null;
  } catch {
    return null;
  }
}
