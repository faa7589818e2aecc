import { ScanfoldError } from '../base/errors.ts';
import type { Job } from '../base/jobs/job.ts';
import { withChild } from '../scan/metadata.ts';
import type { Scan, ScanFile } from '../scan/scan.ts';
import { withPose } from '../scan/with-pose.ts';
import { openScanFile } from '../formats/open.ts';
import { applyOperations } from '../operations/apply.ts';
import { isWhole } from '../operations/evaluate.ts';
import type { Site, SiteStation } from '../operations/site.ts';
import { isMask, isRewrite } from '../operations/table.ts';
import type { ExportStation } from '../export/station.ts';
import { sameStamp, stampOf, type Stamp } from './fingerprint.ts';
import type { Station, StationSource } from './pure/station.ts';

/** The stations of one file are used one after another, and opening a PTX of many scans means reading all of it. */
let lastOpened: { path: string; columns?: string; stamp: Stamp; file: ScanFile } | null = null;

async function openSource({ path, columns }: StationSource, job: Job): Promise<ScanFile> {
  const stamp = await stampOf(path);
  if (!stamp) throw new ScanfoldError('io', 'the source is missing; put it back or relink it', { file: path });
  if (
    lastOpened?.path === path &&
    lastOpened.columns === columns &&
    lastOpened.stamp.modified === stamp.modified &&
    sameStamp(stamp, lastOpened.stamp)
  ) {
    return lastOpened.file;
  }
  const file = await openScanFile(path, job, { columns });
  lastOpened = { path, columns, stamp, file };
  return file;
}

function renamed(scan: Scan, name: string): Scan {
  if (scan.header.name === name) return scan;
  const metadata = withChild(scan.header.metadata, 'name', { type: 'string', value: name });
  return { ...scan, header: { ...scan.header, name, metadata } };
}

/** Recovering a grid takes several passes, and a station is read for its tiles, its counts and each export. */
const regridded = new Map<string, Scan>();
/** Their tables take a quarter of a byte a record. */
const MOST_REGRIDDED_RECORDS = 2e8;

async function rewritten(station: Station, job: Job): Promise<Scan> {
  const { path, scan: position, columns } = station.source;
  const rewrites = station.operations.filter(isRewrite);
  const key = JSON.stringify([path, position, columns, await stampOf(path), rewrites]);
  const known = regridded.get(key);
  if (known) return known;
  const stored = (await openSource(station.source, job)).scans[position];
  if (!stored)
    throw new ScanfoldError('damaged', 'the file no longer holds this scan', { file: path, scan: station.name });
  const scan = await applyOperations(renamed(stored, station.name), rewrites, job);
  if (!rewrites.some(({ type }) => type === 'regrid')) return scan;
  let records = 0;
  for (const [other, { header }] of [...regridded.set(key, scan)].reverse()) {
    if ((records += header.records + 1e5) > MOST_REGRIDDED_RECORDS) regridded.delete(other);
  }
  return scan;
}

/** A station's scan under its name and at its pose, with its rewrites and, if asked, its masks. Some masks need `site`. */
export async function scanOf(station: Station, withEdits: boolean, job: Job, site?: Site): Promise<Scan> {
  const scan = await applyOperations(
    renamed(await rewritten(station, job), station.name),
    withEdits ? station.operations.filter(isMask) : [],
    job,
    site?.wholeMasks(site.station(station.id)),
  );
  return station.moved ? withPose(scan, station.pose) : scan;
}

/** For what must hold wherever the station goes later: its tiles, and the stacks that become its versions. */
export const unmoved = (station: Station): Station => ({ ...station, pose: station.filePose, moved: false });

export const siteStationOf = (station: Station): SiteStation => ({
  id: station.id,
  name: station.name,
  content: station.content,
  place: station.moved ? JSON.stringify(station.pose) : '',
  masks: station.operations.filter(isMask),
  scan: (job) => scanOf(station, false, job),
});

/** It stays as the station and its site are now, whatever happens to the project later. */
export function exportStationOf(station: Station, site: Site): ExportStation {
  const member = site.station(station.id);
  const context = member.masks.flatMap((mask) => (isWhole(mask, true) ? site.keyOf(member, mask) : []));
  return {
    name: station.name,
    notes: station.notes,
    file: station.source.path,
    records: station.records,
    revision: `${station.content} ${station.editStamp}${member.place}${context.join()}`,
    load: (job, withEdits) => scanOf(station, withEdits, job, site),
  };
}
