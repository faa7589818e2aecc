import { readdir, stat } from 'node:fs/promises';
import { dirname, extname, join, sep } from 'node:path';
import { PROJECT_EXTENSION } from '../base/names.ts';
import { extensionsOf, FILE_FORMATS, STACK_EXTENSION } from '../formats/table.ts';

export interface ListedEntry {
  name: string;
  path: string;
  kind: 'folder' | 'project' | 'stack' | 'scan' | 'file';
  size: number | null;
}

export interface Listing {
  path: string;
  /** Null at a root. */
  parent: string | null;
  /** What goes between `path` and a name. */
  separator: string;
  entries: ListedEntry[];
}

const OFFERED = FILE_FORMATS.flatMap(extensionsOf);
const byName = new Intl.Collator('en', { numeric: true });

async function entryOf(folder: string, name: string): Promise<ListedEntry[]> {
  const path = join(folder, name);
  const stats = await stat(path).catch(() => null);
  const extension = extname(name).toLowerCase();
  if (stats?.isFile()) return [{ name, path, kind: OFFERED.includes(extension) ? 'scan' : 'file', size: stats.size }];
  if (!stats?.isDirectory()) return [];
  const kind = extension === PROJECT_EXTENSION ? 'project' : extension === STACK_EXTENSION ? 'stack' : 'folder';
  return [{ name, path, kind, size: null }];
}

/** A folder for the browser's file chooser: folders first, without hidden names. */
export async function listFolder(path: string): Promise<Listing> {
  const names = (await readdir(path)).filter((name) => !name.startsWith('.')).sort(byName.compare);
  const entries = (await Promise.all(names.map((name) => entryOf(path, name)))).flat();
  return {
    path,
    parent: dirname(path) === path ? null : dirname(path),
    separator: path.endsWith(sep) ? '' : sep,
    entries: [...entries.filter(({ kind }) => kind === 'folder'), ...entries.filter(({ kind }) => kind !== 'folder')],
  };
}
