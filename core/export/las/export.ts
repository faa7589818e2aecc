import { join } from 'node:path';
import { locate, ScanfoldError } from '../../base/errors.ts';
import { withSink } from '../../base/io/sink.ts';
import type { Job } from '../../base/jobs/job.ts';
import type { ValueRange } from '../../scan/attributes/pure/color.ts';
import { mergedRanges, valueRangesOf, type ValueRanges } from '../../scan/attributes/value-ranges.ts';
import { enclosingGrid } from '../../scan/grid.ts';
import { partMemory, partsOf } from '../../scan/parts.ts';
import { hasCoordinates, pointFields } from '../../scan/points.ts';
import { isIdentityPose, type Vector } from '../../scan/pose.ts';
import { placeOf, type Part, type Scan, type ScanHeader } from '../../scan/scan.ts';
import { knownViewpoint } from '../../scan/viewpoint-search/search.ts';
import { movedViewpoint, type Viewpoint } from '../../scan/viewpoint.ts';
import {
  copiedMembers,
  hasNearInfrared,
  isLas,
  planExtras,
  sharedSteps,
  stationIdOf,
} from '../../formats/las/carried.ts';
import { commonCrs, isGeographic, withDefaultCrs } from '../../formats/las/crs.ts';
import {
  cellType,
  looksGeographic,
  MAX_RETURNS,
  quantisation,
  recordBytes,
  type PointFormat,
} from '../../formats/las/format.ts';
import { headerBytes } from '../../formats/las/header.ts';
import { chunkTableBytes } from '../../formats/las/laz-chunk-table.ts';
import type { Compressed } from '../../formats/las/laz-encode.ts';
import { SOURCE_ID, type Member } from '../../formats/las/members.ts';
import { keptFields, type Bounds, type PartBounds, type RecordsRequest } from '../../formats/las/records.ts';
import { recoveryOf, type StationEntry } from '../../formats/las/stations.ts';
import { commonClock } from '../../formats/las/time.ts';
import type { Exporter } from '../common/exporter.ts';
import { warnOfLosses } from '../common/losses.ts';

const MAX_SOURCE_ID = 65535;
const FULL_SCALE: ValueRange = [0, 65535];
const KEPT_METADATA = /^(name|scanfold:(viewpoint|grid|gpsTimeOffset|extraBytes))$/;

interface MeasuredStation {
  scan: Scan;
  parts: Part[];
  partBounds: PartBounds[];
  valueRanges: ValueRanges;
  viewpoint: Viewpoint | null;
}

function timesOf({ partBounds }: MeasuredStation): ValueRange | null {
  const times = partBounds.flatMap((bounds) => (bounds.times ? [bounds.times] : []));
  return times.length > 0 ? times.reduce((a, b) => [Math.min(a[0], b[0]), Math.max(a[1], b[1])]) : null;
}

/** Runs `work` for each station in turn, with its share of the progress, and names the station in errors. */
async function eachStation<T>(scans: Scan[], job: Job, work: (at: number, job: Job) => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  for (const [at, scan] of scans.entries()) {
    try {
      results.push(await work(at, job.phase('Writing', at / scans.length, (at + 1) / scans.length)));
    } catch (error) {
      throw locate(error, placeOf(scan));
    }
  }
  return results;
}

async function measureStation(scan: Scan, job: Job): Promise<MeasuredStation> {
  const { fields, pose, records } = scan.header;
  if (records > 0 && !hasCoordinates(fields))
    throw new ScanfoldError('unsupported', 'no LAS, because the scan has no coordinates');
  const valueRanges = await valueRangesOf(scan, job.phase('Measuring', 0, 0.3));
  const parts = await partsOf(scan, job);
  const posed = parts.map((part) => ({ part, pose }));
  return {
    scan,
    parts,
    valueRanges,
    viewpoint: await knownViewpoint(scan, job),
    partBounds: await job.phase('Measuring', 0.3, 1).all('las.bounds', posed, partMemory(parts)),
  };
}

function combine(partBounds: Bounds[]): Bounds {
  const sum = (count: (bounds: Bounds) => number): number =>
    partBounds.reduce((total, bounds) => total + count(bounds), 0);
  const points = sum((bounds) => bounds.points);
  const corner = (end: 'min' | 'max'): Vector =>
    [0, 1, 2].map((axis) =>
      points === 0 ? 0 : partBounds.map((bounds) => bounds[end][axis]).reduce((a, b) => Math[end](a, b)),
    ) as Vector;
  const byReturn = Array.from({ length: MAX_RETURNS }, (_, at) => sum((bounds) => bounds.byReturn[at]));
  return { points, byReturn, min: corner('min'), max: corner('max') };
}

function inDegrees(headers: ScanHeader[], { min, max }: Bounds): boolean {
  const declared = headers.map(isGeographic).find((known) => known !== undefined);
  const singles = headers.every(({ fields }) => pointFields(fields).at(0)?.storage === 'float32');
  return declared ?? (headers.every(({ grid }) => !grid) && looksGeographic(min, max, singles));
}

/** LAS files that agree on a scale keep their values, whatever part of the 16 bits those use. */
function writtenRanges(stations: MeasuredStation[]): { ranges: ValueRanges[]; rawIntensity: boolean } {
  const headers = stations.map(({ scan }) => scan.header);
  const own = mergedRanges(
    headers,
    stations.map(({ valueRanges }) => valueRanges),
  );
  const agree = (ranges: unknown[]): boolean =>
    stations.every(({ scan }) => isLas(scan)) && new Set(ranges.map(String)).size <= 1;
  const intensity = agree(headers.map(({ intensityRange }) => intensityRange));
  const color = agree(own.map((ranges) => ranges.color).filter(Boolean));
  const ranges = own.map((each) => ({
    intensity: intensity ? FULL_SCALE : each.intensity,
    color: color && each.color ? FULL_SCALE : each.color,
  }));
  return { ranges, rawIntensity: intensity && !headers[0].intensityRange };
}

function warnOfRounding({ scale: [across, , up] }: PointFormat, job: Job): void {
  job.note(
    across === up
      ? `coordinates are rounded to steps of ${up * 1000} mm`
      : `x and y may be longitude and latitude, and are rounded to steps of ${across}; z to ${up * 1000} mm`,
  );
}

function warnOfChanges(
  { scan, partBounds, valueRanges }: MeasuredStation,
  copied: Member[],
  format: PointFormat,
  job: Job,
): void {
  const { fields, records, pose } = scan.header;
  const { intensity, color } = valueRanges;
  const renumbered = fields.filter(({ name }) => name === SOURCE_ID && stationIdOf(scan) !== undefined);
  const kept = [...keptFields(fields), ...renumbered, ...copied.map(({ field }) => field)];
  warnOfLosses([scan], { format: 'LAS', fields: kept, metadata: KEPT_METADATA, photos: false, faces: false }, job);
  if (!isIdentityPose(pose)) job.note('LAS has no place for a pose; it is applied to the points');
  if (format.extras.some(({ at }) => !copied.some((member) => member.at === at)))
    job.warn('stations that lack some of the extra bytes have 0 there, or the value that means none');
  if (combine(partBounds).points < records) job.note('LAS holds only points; misses are dropped');
  if (intensity && (intensity[0] !== 0 || intensity[1] !== 65535)) {
    job.note(`intensity from ${intensity[0]} to ${intensity[1]} is scaled to LAS's whole numbers from 0 to 65535`);
  }
  if (color && (color[0] !== 0 || (color[1] !== 255 && color[1] !== 65535))) {
    job.note(`colour from ${color[0]} to ${color[1]} is scaled to LAS's whole numbers from 0 to 65535`);
  }
  if (format.color && !color) job.warn('stations without colour are black');
}

/** For a file of one station: the ID that it had in a LAS file, none if its points have their own, or else its number. */
function soleIdOf(scan: Scan): number | undefined {
  const hasOwn = copiedMembers(scan).some(({ field }) => field.name === SOURCE_ID);
  return stationIdOf(scan) ?? (hasOwn ? undefined : (scan.source.index % MAX_SOURCE_ID) + 1);
}

const entryOf = ({ scan: { header }, partBounds, viewpoint }: MeasuredStation): StationEntry => ({
  name: header.name,
  points: combine(partBounds).points,
  grid: header.grid,
  viewpoint: viewpoint ? movedViewpoint(viewpoint, header.pose) : undefined,
  recovery: recoveryOf(header),
});

/** `requests` has those of each station. */
type Writer = (path: string, head: Buffer, scans: Scan[], requests: RecordsRequest[][], job: Job) => Promise<void>;

const memoryFor = (requests: RecordsRequest[]): number => 2 * partMemory(requests.map(({ part }) => part));

/** The points of each part are counted, so every thread writes at its own place. */
const writePlain: Writer = async (path, head, scans, requests, job) => {
  await withSink(path, (sink) => sink.write(head));
  let end = head.length;
  await eachStation(scans, job, (at, share) => {
    const placed = requests[at].map((request) => {
      const position = end;
      end += request.points * recordBytes(request.format);
      return { ...request, path, position };
    });
    return share.all('las.write', placed, memoryFor(placed));
  });
};

/** Each part gives chunks of its own, so that no thread needs another's points. */
const writeCompressed: Writer = (path, head, scans, requests, job) =>
  withSink(path, async (sink) => {
    const tablePosition = Buffer.alloc(8);
    await sink.write(Buffer.concat([head, tablePosition]));
    const table: Compressed['chunks'] = [];
    await eachStation(scans, job, async (at, share) => {
      for await (const { bytes, chunks } of share.map('las.compress', requests[at], memoryFor(requests[at]))) {
        await sink.write(bytes);
        table.push(...chunks);
      }
    });
    tablePosition.writeBigUInt64LE(BigInt(sink.position));
    await sink.write(chunkTableBytes(table));
    await sink.patch(tablePosition, head.length);
  });

/** A first pass finds what the header must say, and the steps of the coordinates. */
export const exportLas: Exporter = async (scans, { folder, stem }, options, job) => {
  if (scans.length > MAX_SOURCE_ID)
    throw new ScanfoldError('limit', `LAS tells at most ${MAX_SOURCE_ID} stations apart`);
  const stations = await eachStation(scans, job.phase('Measuring', 0, 0.35), (at, share) =>
    measureStation(scans[at], share),
  );
  const total = combine(stations.flatMap(({ partBounds }) => partBounds));
  const headers = scans.map(({ header }) => withDefaultCrs(header, options.crs, job));
  if (total.points === 0) job.warn('there are no points, so the file is empty');
  const { ranges, rawIntensity } = writtenRanges(stations);
  for (const [at, station] of stations.entries()) station.valueRanges = ranges[at];
  const steps = sharedSteps(scans, total.min, total.max);
  const format: PointFormat = {
    color: stations.some(({ valueRanges }) => valueRanges.color),
    nearInfrared: scans.some(hasNearInfrared),
    cells: cellType(enclosingGrid(headers.map(({ grid }) => grid))),
    extras: [],
    ...(steps ?? quantisation(total.min, total.max, inDegrees(headers, total))),
  };
  const { extras, places } = planExtras(scans, recordBytes(format), format.cells ? ['row', 'column'] : []);
  format.extras = extras;
  const sourceIds = scans.map((scan, at) => (scans.length > 1 ? at + 1 : soleIdOf(scan)));
  const copied = scans.map((scan, at) => [
    ...copiedMembers(scan).filter(({ field }) => field.name !== SOURCE_ID || sourceIds[at] === undefined),
    ...places[at],
  ]);
  for (const [at, station] of stations.entries()) warnOfChanges(station, copied[at], format, job);
  if (!steps) warnOfRounding(format, job);

  const { adjustedTime, offsets } = commonClock(
    stations.map((station, at) => ({ header: headers[at], times: timesOf(station), fromLas: isLas(station.scan) })),
    job,
  );
  const compressed = options.format === 'laz';
  const head = headerBytes({
    ...total,
    format,
    compressed,
    adjustedTime,
    crs: commonCrs(headers, job),
    stations: stations.map((station, at) => ({
      id: sourceIds[at],
      ...entryOf(station),
      ...(rawIntensity && { fullScale: false }),
    })),
  });
  const requests = stations.map(({ scan, parts, partBounds, valueRanges }, at) => {
    const station = {
      sourceId: sourceIds[at],
      valueRanges,
      timeOffset: offsets[at],
      hasGrid: scan.header.grid !== null,
      copied: copied[at],
    };
    return parts.map((part, n) => ({ part, pose: scan.header.pose, station, format, points: partBounds[n].points }));
  });
  const path = join(folder, `${stem}.${compressed ? 'laz' : 'las'}`);
  await (compressed ? writeCompressed : writePlain)(path, head, scans, requests, job.phase('Writing', 0.35, 1));
};
