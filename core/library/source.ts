// What lies behind a public scan: how to get its records, and how it came about.
import { randomUUID } from 'node:crypto';
import { locate } from '../base/errors.ts';
import type { Job } from '../base/jobs/job.ts';
import { placeOf, type Scan } from '../scan/scan.ts';
import type { Unit } from '../scan/units.ts';
import type { SiteMemory } from '../operations/site.ts';
import type { Mask } from '../operations/table.ts';
import { changedStation } from '../export/registered.ts';
import type { ExportStation } from '../export/station.ts';

/** Scans that came in one list, and so share a frame. */
export interface Company {
  stations: readonly ExportStation[];
  memory?: SiteMemory;
}

export interface Source {
  station: ExportStation;
  /** The scan, or while it is `pending`, as much of it as is known without reading. */
  known: Scan;
  pending?: boolean;
  /** Until it is moved: its company, its place in that, and the unit that all of them are then taken to be in. */
  site?: { company: Company; at: number; unit?: Unit };
  /** If masks were its last change. */
  masked?: { from: Source; masks: Mask[] };
  /** Further files that no export of it may replace. */
  protect?: string[];
}

/** A station that works out its scan once. */
export function remembering(station: ExportStation): ExportStation {
  const known = new Map<boolean, Scan>();
  return {
    ...station,
    async load(job, withEdits) {
      const scan = known.get(withEdits) ?? (await station.load(job, withEdits));
      known.set(withEdits, scan);
      return scan;
    },
  };
}

/** The sources of stations that share a frame. */
export async function sourcesOf(stations: readonly ExportStation[], job: Job): Promise<Source[]> {
  const company = { stations: stations.map(remembering) };
  const sources: Source[] = [];
  for (const [at, station] of company.stations.entries()) {
    const place = { file: station.file, scan: station.name };
    const share = job.phase('Cleaning', at / stations.length, (at + 1) / stations.length).about(place);
    const known = await share
      .withOwnScratch((job) => station.load(job, true))
      .catch((error: unknown) => {
        throw locate(error, place);
      });
    sources.push({ station, known, site: { company, at } });
  }
  return sources;
}

type Change = Parameters<typeof changedStation>[2];

/** A source that is pending, unless it is given what is `known` of it. */
export function changed(from: Source, change: Change, known?: Scan): Source {
  const { station, site, protect } = from;
  return {
    // No later run knows this change, so none may keep its output.
    station: remembering(changedStation(station, randomUUID(), change)),
    known: known ?? from.known,
    pending: from.pending || !known,
    site,
    protect,
  };
}

/** The scan with all its changes. */
export async function scanOf({ station, known, pending }: Source, job: Job): Promise<Scan> {
  try {
    return pending ? await station.load(job, true) : known;
  } catch (error) {
    throw locate(error, placeOf(known));
  }
}
