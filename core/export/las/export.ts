import { join } from 'node:path';
import { locate, ScanfoldError } from '../../base/errors.ts';
import { withSink } from '../../base/io/sink.ts';
import type { Job } from '../../base/jobs/job.ts';
import { valueRangesOf, type ValueRanges } from '../../scan/attributes/value-ranges.ts';
import { fieldWithRole } from '../../scan/field.ts';
import { enclosingGrid } from '../../scan/grid.ts';
import { numberAt } from '../../scan/metadata.ts';
import { partMemory, partsOf } from '../../scan/parts.ts';
import { hasCoordinates } from '../../scan/points.ts';
import { isIdentityPose, type Vector } from '../../scan/pose.ts';
import { placeOf, type Part, type Scan } from '../../scan/scan.ts';
import { commonCrs } from '../../formats/las/crs.ts';
import { cellType, MAX_RETURNS, quantisation, recordBytes, type PointFormat } from '../../formats/las/format.ts';
import { headerBytes } from '../../formats/las/header.ts';
import { keptFields, type Bounds, type WriteRequest } from '../../formats/las/records.ts';
import type { Exporter } from '../common/exporter.ts';
import { warnOfLosses } from '../common/losses.ts';

const MAX_SOURCE_ID = 65535;
/** LAS takes this off GPS time, to leave more bits for fractions of a second. */
const GPS_ADJUSTMENT = 1e9;

interface MeasuredStation {
  scan: Scan;
  parts: Part[];
  partBounds: Bounds[];
  valueRanges: ValueRanges;
}

const isTimed = ({ header }: Scan): boolean => fieldWithRole(header.fields, 'time') !== undefined;
const startTimeOf = ({ header }: Scan): number | undefined =>
  numberAt(header.metadata, 'acquisitionStart', 'dateTimeValue');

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

function warnOfChanges({ scan, partBounds, valueRanges }: MeasuredStation, format: PointFormat, job: Job): void {
  const { fields, records, pose } = scan.header;
  const { intensity, color } = valueRanges;
  warnOfLosses(
    [scan],
    { format: 'LAS', fields: keptFields(fields), metadata: /^name$/, photos: false, faces: false },
    job,
  );
  job.warn(`coordinates are rounded to steps of ${format.scale * 1000} mm`);
  if (!isIdentityPose(pose))
    job.warn("LAS has no place for a pose; it is applied to the points, and the scanner's position is dropped");
  if (combine(partBounds).points < records) job.warn('LAS holds only points; misses are dropped');
  if (intensity && (intensity[0] !== 0 || intensity[1] !== 65535)) {
    job.warn(`intensity from ${intensity[0]} to ${intensity[1]} is scaled to LAS's whole numbers from 0 to 65535`);
  }
  if (color && (color[0] !== 0 || (color[1] !== 255 && color[1] !== 65535))) {
    job.warn(`colour from ${color[0]} to ${color[1]} is scaled to LAS's whole numbers from 0 to 65535`);
  }
  if (format.color && !color) job.warn('stations without colour are black');
}

/** A first pass counts the points of each part, so that in the second every thread writes at its own place. */
export const exportLas: Exporter = async (scans, { folder, stem }, _options, job) => {
  if (scans.length > MAX_SOURCE_ID)
    throw new ScanfoldError('limit', `LAS tells at most ${MAX_SOURCE_ID} stations apart`);
  const stations = await eachStation(scans, job.phase('Measuring', 0, 0.35), (at, share) =>
    measureStation(scans[at], share),
  );
  const total = combine(stations.flatMap(({ partBounds }) => partBounds));
  const headers = scans.map(({ header }) => header);
  const format: PointFormat = {
    color: stations.some(({ valueRanges }) => valueRanges.color),
    cells: cellType(enclosingGrid(headers.map(({ grid }) => grid))),
    ...quantisation(total.min, total.max),
  };
  for (const station of stations) warnOfChanges(station, format, job);

  const sourceIds = scans.map(({ source }, at) => (scans.length > 1 ? at : source.index % MAX_SOURCE_ID) + 1);
  const adjustedTime = scans.some(isTimed) && scans.filter(isTimed).every(startTimeOf);
  const head = headerBytes({
    ...total,
    format,
    sourceId: scans.length === 1 ? sourceIds[0] : 0,
    adjustedTime,
    crs: commonCrs(headers, job),
    description: headers.map(({ name }, at) => `${sourceIds[at]} ${name.replace(/\p{Cc}/gu, ' ')}`).join('\n'),
  });
  const path = join(folder, `${stem}.las`);
  await withSink(path, (sink) => sink.write(head));

  let end = head.length;
  await eachStation(scans, job.phase('Writing', 0.35, 1), (at, share) => {
    const { scan, parts, partBounds, valueRanges } = stations[at];
    const timeOffset = adjustedTime ? (startTimeOf(scan) ?? 0) - GPS_ADJUSTMENT : 0;
    const station = { sourceId: sourceIds[at], valueRanges, timeOffset, hasGrid: scan.header.grid !== null };
    const requests = parts.map((part, n): WriteRequest => {
      const [position, { points }] = [end, partBounds[n]];
      end += points * recordBytes(format);
      return { part, pose: scan.header.pose, station, format, points, path, position };
    });
    return share.all('las.write', requests, 2 * partMemory(parts));
  });
};
