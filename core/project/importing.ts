import { existsSync } from 'node:fs';
import { isCancelled, locate, messageOf, ScanfoldError } from '../base/errors.ts';
import { followLinks } from '../base/io/source-guard.ts';
import type { Job } from '../base/jobs/job.ts';
import { openScanFile } from '../formats/open.ts';
import { openInputs, type Input, type InputOptions } from '../formats/inputs.ts';
import { ADVICE } from '../formats/text/pure/columns.ts';
import type { Catalog, Source } from './catalog.ts';
import { haveSameBytes, identify, type Identity } from './fingerprint.ts';
import { adoptChange } from './sources.ts';

export interface ImportResult {
  /** The ids of the new stations. */
  added: number[];
  /** Files whose scans the project already had. */
  duplicates: string[];
  /** Files that it had, and now reads by other columns. */
  reread: string[];
  /** Text files whose columns were guessed, and those that other columns may make readable. */
  guessed: string[];
  unclear: string[];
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

async function importFile(catalog: Catalog, input: Input, given?: string): Promise<number[] | 'reread'> {
  if ('error' in input) throw input.error;
  const { path, job } = input;
  if (input.file.scans.length === 0) throw new ScanfoldError('unsupported', 'the file holds no scan');
  const identity = await identify(path, job);
  const candidates = (): string =>
    [...catalog.sources(identity.fingerprint), catalog.sourceAt(path)].map((source) => source?.id).join();
  // Comparing files takes too long to hold the lock, so it is done again if another process added or removed one meanwhile.
  for (;;) {
    const compared = candidates();
    const known = await knownSource(catalog, path, identity, job);
    const kept = catalog.sources(identity.fingerprint).find(({ id }) => id === known)?.columns ?? undefined;
    const columns = input.file.scans[0].source.columns && (given ?? kept);
    const file = columns === undefined || given !== undefined ? input.file : await openScanFile(path, job, { columns });
    const added = catalog.commit(() => {
      if (candidates() !== compared) return null;
      const source = known ?? catalog.addSource(path, identity, file);
      const present = new Set(catalog.scansInUse(source));
      if (columns !== undefined && columns !== kept) {
        catalog.setColumns(source, columns, file);
        if (present.size > 0) return 'reread';
      }
      return file.scans.flatMap((_, scan) => (present.has(scan) ? [] : catalog.addStation(source, file, scan)));
    });
    if (added) return added;
  }
}

/** Makes a station of each scan in these files and folders, from headers alone. A bad file stops no other. */
export async function importPaths(
  catalog: Catalog,
  paths: readonly string[],
  job: Job,
  options: InputOptions = {},
): Promise<ImportResult> {
  const result: ImportResult = { added: [], duplicates: [], reread: [], guessed: [], unclear: [], failures: [] };
  for await (const input of openInputs(paths, job, undefined, options)) {
    try {
      const added = await importFile(catalog, input, options.columns);
      if (added === 'reread') result.reread.push(input.path);
      else if (added.length === 0) result.duplicates.push(input.path);
      else {
        result.added.push(...added);
        if (catalog.station(added[0]).warnings.some((warning) => warning.endsWith(ADVICE)))
          result.guessed.push(input.path);
      }
    } catch (error) {
      if (isCancelled(error)) throw error;
      const classed = locate(error, { file: input.path });
      if (messageOf(error).endsWith(ADVICE)) result.unclear.push(input.path);
      result.failures.push(
        classed instanceof ScanfoldError ? classed.message : messageOf(`${input.path}: ${messageOf(error)}`),
      );
    }
  }
  return result;
}
