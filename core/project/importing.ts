import { realpath } from 'node:fs/promises';
import { basename, dirname, resolve } from 'node:path';
import { isCancelled, locate, messageOf, ScanfoldError } from '../base/errors.ts';
import type { Job } from '../base/jobs/job.ts';
import { findScanPaths } from '../formats/find.ts';
import { openScanFile } from '../formats/open.ts';
import { STACK_MANIFEST } from '../formats/table.ts';
import type { Catalog, Source } from './catalog.ts';
import { haveSameBytes, identify, type Identity } from './fingerprint.ts';
import { adoptChange } from './sources.ts';

export interface ImportResult {
  /** The ids of the new stations. */
  added: number[];
  /** Files whose scans the project already had. */
  duplicates: string[];
  /** One located line for each file that could not be read. */
  failures: string[];
}

/** A stack is its folder, also when its manifest was chosen. */
export const sourcePathOf = (path: string): string =>
  basename(path) === STACK_MANIFEST ? dirname(resolve(path)) : resolve(path);

/** The source that these bytes already are: the same file, a copy of it, or one that had gone missing. */
async function knownSource(catalog: Catalog, path: string, identity: Identity, job: Job): Promise<number | undefined> {
  const place = (source: Source): number => {
    catalog.commit(() => catalog.placeSource(source.id, path, identity));
    return source.id;
  };
  for (const source of catalog.sources(identity.fingerprint)) {
    const found = await realpath(source.path).catch(() => null);
    if (found === null) return place(source);
    if (found === (await realpath(path)) || (await haveSameBytes(source.path, path, job))) return source.id;
  }
  const changed = catalog.sourceAt(path);
  if (changed) await adoptChange(catalog, changed, path, job);
  return changed?.id;
}

async function importFile(catalog: Catalog, path: string, job: Job): Promise<number[]> {
  const file = await openScanFile(path, job);
  if (file.scans.length === 0) throw new ScanfoldError('unsupported', 'the file holds no scan');
  const identity = await identify(path, job);
  const known = await knownSource(catalog, path, identity, job);
  return catalog.commit(() => {
    const source = known ?? catalog.addSource(path, identity, file);
    const present = new Set(catalog.scansInUse(source));
    return file.scans.flatMap((_, scan) => (present.has(scan) ? [] : catalog.addStation(source, file, scan)));
  });
}

/** Makes a station of each scan in these files and folders, from headers alone. A bad file stops no other. */
export async function importPaths(catalog: Catalog, paths: readonly string[], job: Job): Promise<ImportResult> {
  const result: ImportResult = { added: [], duplicates: [], failures: [] };
  const attempt = async (file: string, action: () => Promise<void>): Promise<void> => {
    job.throwIfCancelled();
    try {
      await action();
    } catch (error) {
      if (isCancelled(error)) throw error;
      const classed = locate(error, { file });
      result.failures.push(
        classed instanceof ScanfoldError ? classed.message : messageOf(`${file}: ${messageOf(error)}`),
      );
    }
  };
  const files: string[] = [];
  for (const path of paths.map(sourcePathOf)) {
    await attempt(path, async () => {
      const found = await findScanPaths(path);
      if (found.length === 0) throw new ScanfoldError('unsupported', 'the folder holds no E57, PTX, PLY or stack');
      for (const file of found) files.push(file);
    });
  }
  for (const [at, path] of files.entries()) {
    const phase = job.phase(basename(path), at / files.length, (at + 1) / files.length);
    phase.progress(0);
    await attempt(path, async () => {
      const added = await importFile(catalog, path, phase);
      if (added.length === 0) result.duplicates.push(path);
      result.added.push(...added);
    });
  }
  return result;
}
