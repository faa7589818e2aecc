import { existsSync } from 'node:fs';
import { isCancelled, locate, messageOf, ScanfoldError } from '../base/errors.ts';
import { followLinks } from '../base/io/source-guard.ts';
import type { Job } from '../base/jobs/job.ts';
import { openInputs, type Input } from '../formats/inputs.ts';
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

/** The source that these bytes already are: the same file, a copy of it, or one that had gone missing. */
async function knownSource(catalog: Catalog, path: string, identity: Identity, job: Job): Promise<number | undefined> {
  const place = (source: Source): number => {
    catalog.commit(() => catalog.placeSource(source.id, path, identity));
    return source.id;
  };
  for (const source of catalog.sources(identity.fingerprint)) {
    if (!existsSync(source.path)) return place(source);
    if (followLinks(source.path) === followLinks(path) || (await haveSameBytes(source.path, path, job)))
      return source.id;
  }
  const changed = catalog.sourceAt(path);
  if (changed) await adoptChange(catalog, changed, path, job);
  return changed?.id;
}

async function importFile(catalog: Catalog, input: Input): Promise<number[]> {
  if ('error' in input) throw input.error;
  const { path, file, job } = input;
  if (file.scans.length === 0) throw new ScanfoldError('unsupported', 'the file holds no scan');
  const identity = await identify(path, job);
  const candidates = (): string =>
    [...catalog.sources(identity.fingerprint), catalog.sourceAt(path)].map((source) => source?.id).join();
  // Comparing files takes too long to hold the lock, so it is done again if another process added or removed one meanwhile.
  for (;;) {
    const compared = candidates();
    const known = await knownSource(catalog, path, identity, job);
    const added = catalog.commit(() => {
      if (candidates() !== compared) return null;
      const source = known ?? catalog.addSource(path, identity, file);
      const present = new Set(catalog.scansInUse(source));
      return file.scans.flatMap((_, scan) => (present.has(scan) ? [] : catalog.addStation(source, file, scan)));
    });
    if (added) return added;
  }
}

/** Makes a station of each scan in these files and folders, from headers alone. A bad file stops no other. */
export async function importPaths(catalog: Catalog, paths: readonly string[], job: Job): Promise<ImportResult> {
  const result: ImportResult = { added: [], duplicates: [], failures: [] };
  for await (const input of openInputs(paths, job)) {
    try {
      const added = await importFile(catalog, input);
      if (added.length === 0) result.duplicates.push(input.path);
      result.added.push(...added);
    } catch (error) {
      if (isCancelled(error)) throw error;
      const classed = locate(error, { file: input.path });
      result.failures.push(
        classed instanceof ScanfoldError ? classed.message : messageOf(`${input.path}: ${messageOf(error)}`),
      );
    }
  }
  return result;
}
