import { existsSync, promises, statSync } from 'node:fs';
import { extname, join } from 'node:path';
import { PROJECT_EXTENSION } from '../base/names.ts';
import { SCAN_EXTENSIONS, STACK_EXTENSION, STACK_MANIFEST } from './table.ts';

const isStack = (folder: string): boolean =>
  existsSync(join(folder, STACK_MANIFEST)) || extname(folder).toLowerCase() === STACK_EXTENSION;

async function findBelow(folder: string): Promise<string[]> {
  const entries = await promises.readdir(folder, { withFileTypes: true });
  const byName = new Intl.Collator('en', { numeric: true });
  const found: string[] = [];
  for (const entry of entries.sort((a, b) => byName.compare(a.name, b.name))) {
    const path = join(folder, entry.name);
    // Hidden names are unfinished output, or the resource forks that macOS leaves on other disks.
    if (entry.name.startsWith('.')) continue;
    // The stacks inside a project are versions of its stations, not further scans.
    if (extname(entry.name).toLowerCase() === PROJECT_EXTENSION) continue;
    if (entry.isDirectory()) found.push(...(isStack(path) ? [path] : await findBelow(path)));
    else if (SCAN_EXTENSIONS.includes(extname(entry.name).toLowerCase())) found.push(path);
  }
  return found;
}

/** The scan files and stacks that a path stands for: itself, or those anywhere below a folder, in name order. */
export async function findScanPaths(path: string): Promise<string[]> {
  return statSync(path).isDirectory() && !isStack(path) ? findBelow(path) : [path];
}
