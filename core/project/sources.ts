import { readdir } from 'node:fs/promises';
import { dirname, extname, join, resolve } from 'node:path';
import { isCancelled } from '../base/errors.ts';
import type { Job } from '../base/jobs/job.ts';
import { stringAt } from '../scan/metadata.ts';
import type { ScanFile } from '../scan/scan.ts';
import { findScanPaths } from '../formats/find.ts';
import { openScanFile } from '../formats/open.ts';
import type { Catalog, Source, SourceUse } from './catalog.ts';
import { identify, sameStamp, stampOf, type Identity } from './fingerprint.ts';

/** The paths of the sources that a check found otherwise than the catalog had them. */
export interface SourceReport {
  changed: string[];
  missing: string[];
}

function unlessCancelled(error: unknown): null {
  if (isCancelled(error)) throw error;
  return null;
}

/** Where each version's scan now lies: by its guid, else at its old position unless another's guid claims that. */
function matchScans(uses: SourceUse[], file: ScanFile): number[] {
  const guids = file.scans.map(({ header }) => stringAt(header.metadata, 'guid'));
  const byGuid = uses.map(({ guid, scan }) => (guid === null ? -1 : guids[scan] === guid ? scan : guids.indexOf(guid)));
  return uses.map(({ scan }, at) => {
    if (byGuid[at] >= 0) return byGuid[at];
    return scan < guids.length && !byGuid.includes(scan) ? scan : -1;
  });
}

/** Takes other bytes for a source. Its stations keep their names, tags and edits. */
export async function adoptChange(catalog: Catalog, source: Source, path: string, job: Job): Promise<Identity> {
  const identity = await identify(path, job);
  // Indexing will say what is wrong with a file that does not open.
  const file = await openScanFile(path, job, { columns: source.columns ?? undefined }).catch(unlessCancelled);
  catalog.commit(() => {
    catalog.placeSource(source.id, path, identity);
    if (!file) return;
    const uses = catalog.usesOf(source.id);
    const scans = matchScans(uses, file);
    uses.forEach(({ version }, at) => catalog.setScan(version, file, scans[at]));
    for (let scan = source.scans; scan < file.scans.length; scan++) {
      if (!scans.includes(scan)) catalog.addStation(source.id, file, scan);
    }
    catalog.setSourceContents(source.id, file);
  });
  return identity;
}

/** Looks among `paths` for each of `sources` by fingerprint. Returns those that were not there. */
async function placeAmong(catalog: Catalog, sources: Source[], paths: Iterable<string>, job: Job): Promise<Source[]> {
  let left = sources;
  for (const path of paths) {
    if (left.length === 0) break;
    const stamp = await stampOf(path);
    if (!left.some(({ size }) => size === stamp?.size)) continue;
    const identity = await identify(path, job).catch(unlessCancelled);
    const source = left.find(({ fingerprint }) => fingerprint === identity?.fingerprint);
    if (!source || !identity) continue;
    catalog.commit(() => catalog.placeSource(source.id, path, sameStamp(identity, source) ? source : identity));
    left = left.filter((other) => other !== source);
  }
  return left;
}

/** The entries of these folders that could be one of the sources, going by their extensions. */
async function candidatesIn(folders: string[], sources: Source[]): Promise<string[]> {
  const extensions = new Set(sources.map(({ path }) => extname(path).toLowerCase()).filter(Boolean));
  const lists = [...new Set(folders)].map(async (folder) => {
    const names = await readdir(folder).catch(() => []);
    return names.filter((name) => extensions.has(extname(name).toLowerCase())).map((name) => join(folder, name));
  });
  return (await Promise.all(lists)).flat();
}

/**
 * Finds every source: by its path from the project, by its absolute path, and then by fingerprint near either.
 * One that has changed is read again.
 */
export async function checkSources(catalog: Catalog, folder: string, job: Job): Promise<SourceReport> {
  const placesOf = (source: Source): string[] => [...new Set([resolve(folder, source.relativePath), source.path])];
  const changed: string[] = [];
  const lost: Source[] = [];
  for (const source of catalog.sources()) {
    job.throwIfCancelled();
    const places = placesOf(source);
    const stamps = await Promise.all(places.map(stampOf));
    const intact = places.find((_, at) => sameStamp(stamps[at], source));
    const present = places.filter((_, at) => stamps[at]);
    if (intact) {
      const moved = intact !== source.path || catalog.relativePathOf(intact) !== source.relativePath;
      if (moved || catalog.isMissing(source.id)) catalog.commit(() => catalog.placeSource(source.id, intact, source));
    } else if (present.length === 0) {
      lost.push(source);
    } else {
      const path = places.find((_, at) => stamps[at]?.size === source.size) ?? present[0];
      const now = await adoptChange(catalog, source, path, job).catch(unlessCancelled);
      if (!now) lost.push(source);
      else if (now.fingerprint !== source.fingerprint) changed.push(path);
    }
  }
  const nearby = [dirname(folder), ...lost.flatMap(placesOf).map((path) => dirname(path))];
  const missing = await placeAmong(catalog, lost, await candidatesIn(lost.length ? nearby : [], lost), job);
  const newly = missing.filter(({ id }) => !catalog.isMissing(id));
  if (newly.length > 0) catalog.commit(() => newly.forEach(({ id }) => catalog.setMissing(id, true)));
  return { changed, missing: newly.map(({ path }) => path) };
}

/**
 * Looks for all missing sources in a file and its neighbours, or anywhere below a folder. The outcome is that of
 * `wanted`. A file whose bytes are not the source's takes its place only when `different` allows it.
 */
export async function relink(
  catalog: Catalog,
  wanted: number,
  path: string,
  different: boolean,
  job: Job,
): Promise<{ outcome: 'linked' | 'different' | 'absent'; found: number }> {
  const lost = catalog.sources().filter(({ id }) => id === wanted || catalog.isMissing(id));
  const below = await findScanPaths(path, job, true);
  const isScan = below[0] === path;
  const beside = isScan ? await candidatesIn([dirname(path)], lost) : [];
  const left = await placeAmong(catalog, lost, new Set([...below, ...beside]), job);
  const found = lost.length - left.length;
  const source = left.find(({ id }) => id === wanted);
  if (!source) return { outcome: 'linked', found };
  if (!isScan) return { outcome: 'absent', found };
  await openScanFile(path, job, { columns: source.columns ?? undefined });
  if (!different) return { outcome: 'different', found };
  await adoptChange(catalog, source, path, job);
  return { outcome: 'linked', found: found + 1 };
}
