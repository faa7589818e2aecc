// What a station's masks leave of it. Counting also brings up to date the masks that its tiles cannot work out.
import { createHash } from 'node:crypto';
import { readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Job } from '../../base/jobs/job.ts';
import { hiddenRecords } from '../../operations/clean.ts';
import type { Site, SiteStation } from '../../operations/site.ts';
import type { Mask } from '../../operations/table.ts';
import type { Counted } from '../pure/counts.ts';
import { mostLayers } from './build.ts';
import { isWholeIn, type FilterMaskCache } from './filter-masks.ts';
import { placeMask } from './place-mask.ts';
import type { PyramidReader } from './reader.ts';

export interface CountRequest {
  site: Site;
  station: SiteStation;
  /** Its last mask is only tried out. */
  preview: boolean;
  /** Its source can be read. */
  readable: boolean;
}

const COUNTS_FILE = 'counts.json';
const WHOLE = 'whole-';

/** These files only save time, so one that is damaged or cannot be written is no fault. */
const recall = (path: string): Promise<unknown> =>
  readFile(path, 'utf8')
    .then((text): unknown => JSON.parse(text))
    .catch(() => null);
const keep = (path: string, value: unknown): Promise<void> =>
  writeFile(path, JSON.stringify(value)).catch(() => undefined);

export async function countStation(
  { reader, folder, cache }: { reader: PyramidReader; folder: string; cache: FilterMaskCache },
  { site, station, preview, readable }: CountRequest,
  job: Job,
): Promise<Counted> {
  const { pyramid } = reader;
  const { masks } = station;
  const wholes = masks.filter((mask) => isWholeIn(pyramid, mask));
  const nameOf = (mask: Mask): string => `${WHOLE}${pyramid.stamp.slice(0, 8)}-${site.keyOf(station, mask)}`;
  const warnings: string[] = [];
  const paths = new Map<Mask, string>();
  for (const [at, mask] of wholes.entries()) {
    const path = join(folder, nameOf(mask));
    const phase = (from: number, to: number): Job =>
      job.phase('Cleaning', (at + from) / wholes.length, (at + to) / wholes.length);
    let told = (await recall(`${path}.json`)) as string[] | null;
    await cache.ensureWhole(pyramid, path, async () => {
      const outcome = await site.outcomeOf(station, mask, phase(0, 0.8));
      if ((told = outcome.warnings).length > 0) await keep(`${path}.json`, told);
      return placeMask(await station.scan(phase(0.8, 0.8)), outcome.records, pyramid, phase(0.8, 1));
    });
    warnings.push(...(told ?? []));
    paths.set(mask, path);
  }
  const inUse = cache.showWhole(pyramid, preview, paths);
  for (const name of await readdir(folder)) {
    const path = join(folder, name);
    if (name.startsWith(WHOLE) && !inUse.some((used) => path.startsWith(used))) await rm(path).catch(() => undefined);
  }

  // The tiles leave out some records of a crowded cell.
  const fromSource = readable && pyramid.extents.length >= mostLayers(pyramid);
  const key = createHash('sha1')
    .update(JSON.stringify([pyramid.stamp, masks, wholes.map(nameOf), fromSource]))
    .digest('hex');
  const known = (await recall(join(folder, COUNTS_FILE))) as { key: string; left: number[] } | null;
  if (known?.key === key) return { left: known.left, warnings };
  const left = fromSource
    ? (await hiddenRecords(await station.scan(job), masks, site.wholeMasks(station), job)).counts
    : await reader.countLeft(masks, preview, job);
  if (!preview) await keep(join(folder, COUNTS_FILE), { key, left });
  return { left, warnings };
}
