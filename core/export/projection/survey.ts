// A first look at the stations, from a sample of each: how far apart the points lie, and where the floor is.
import { locate, ScanfoldError } from '../../base/errors.ts';
import type { Job } from '../../base/jobs/job.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { enclosingBox, sizeOf, type Box } from '../../scan/box.ts';
import { partMemory, partsOf, readPart } from '../../scan/parts.ts';
import { hasCoordinates, pointFields, pointsOf } from '../../scan/points.ts';
import { applyPose, type Pose, type Vector } from '../../scan/pose.ts';
import { median, quantile } from '../../scan/quantile.ts';
import { placeOf, type Part, type Scan } from '../../scan/scan.ts';
import { knownViewpoint } from '../../scan/viewpoint-search/search.ts';
import { insideOf, type Frame } from './frame.ts';
import { gridded, ownFaces } from './pieces.ts';

interface Findings {
  /** The usual distance between neighbouring points. */
  spacing: number;
  /** In the frame, of most of the points. */
  bounds: Box;
  /** A height in the project, and how much of the crop speaks for it. */
  floor: { height: number; weight: number } | null;
}

export interface SurveyedStation extends Findings {
  /** With a grid, where it could be given one. */
  scan: Scan;
  /** In project coordinates. */
  scanner: Vector | null;
}

export interface Survey extends Pick<Findings, 'spacing' | 'bounds'> {
  stations: SurveyedStation[];
}

const SAMPLED_POINTS = 20_000;
/** Metres: the thickness of a floor's points, the side of a patch of it, and how far from a tripod it is sought. */
const [FLOOR_BAND, FLOOR_PATCH, FLOOR_REACH] = [0.05, 0.25, 5];
const LOWEST_TRIPOD = 0.2;
/** A level is a floor from this share of the largest one's area on. Reflections below it have less. */
const FLOOR_SHARE = 0.4;

export async function samplePart(
  { part, pose, stride }: { part: Part; pose: Pose; stride: number },
  context: TaskContext,
): Promise<Vector[]> {
  const { x, y, z, valid } = pointsOf(part.fields, await readPart(part, pointFields(part.fields), context));
  const sample: Vector[] = [];
  for (let n = 0; n * stride < valid.length; n++) {
    // A wandering place in each stretch: a fixed step could fall in with the rows of a grid.
    const at = n * stride + Math.floor(((n * 0.6180339887) % 1) * stride);
    if (valid[at]) sample.push(applyPose(pose, [x[at], y[at], z[at]]));
  }
  return sample;
}

/** Equal for equal cells, and seldom for others. */
const cellOf = (point: number[], side: number): number =>
  point.reduce((hash, value) => Math.imul(hash ^ (hash >>> 15), 0x9e3779b1) + Math.floor(value / side), 1);

/** The area of the surfaces follows from the cubes that the sample fills, once those hold a few points each. */
function spacingOf(sample: Vector[], stride: number, size: number): number {
  for (let side = size / 1000; ; side *= Math.SQRT2) {
    const cubes = new Set(sample.map((point) => cellOf(point, side))).size;
    if (4 * cubes <= sample.length || side > size) return side * Math.sqrt(cubes / (sample.length * stride));
  }
}

/** The lowest level of any size. It goes by area, since points crowd round the tripod. */
function floorOf(sample: Vector[], scanner: Vector | null): Findings['floor'] {
  const [x0, y0, z0] = scanner ?? [];
  const near = sample.filter(
    ([x, y, z]) => z < Number(z0) - LOWEST_TRIPOD && Math.hypot(x - Number(x0), y - Number(y0)) < FLOOR_REACH,
  );
  const points = near.length > sample.length / 100 ? near : sample;
  const levels = new Map<number, Set<number>>();
  for (const [x, y, z] of points) {
    for (const level of [0, 1].map((up) => Math.floor(z / FLOOR_BAND) + up))
      levels.set(level, (levels.get(level) ?? new Set<number>()).add(cellOf([x, y], FLOOR_PATCH)));
  }
  const areaOf = (level: number): number => levels.get(level)?.size ?? 0;
  const heights = [...levels.keys()].sort((a, b) => a - b);
  const largest = heights.reduce((most, level) => Math.max(most, areaOf(level)), 0);
  const level = heights.find((at) => areaOf(at) >= Math.max(FLOOR_SHARE * largest, areaOf(at + 1)));
  if (level === undefined) return null;
  const on = points.flatMap(([, , z]) => (Math.abs(z / FLOOR_BAND - level) <= 1 ? z : []));
  return { height: median(on), weight: areaOf(level) };
}

export function examine(input: { sample: Vector[]; stride: number; scanner: Vector | null; frame: Frame }): Findings {
  const { sample, stride, scanner, frame } = input;
  const turned = sample.map((point) => applyPose(frame.pose, point));
  const [min, max] = [0.002, 0.998].map(
    (share) =>
      [0, 1, 2].map((axis) =>
        quantile(
          turned.map((point) => point[axis]),
          share,
        ),
      ) as Vector,
  );
  const inside = insideOf(frame);
  return {
    spacing: spacingOf(sample, stride, Math.max(1e-3, ...sizeOf({ min, max }))),
    bounds: { min, max },
    floor: floorOf(
      sample.filter((_, at) => inside(...turned[at])),
      scanner,
    ),
  };
}

async function surveyStation(given: Scan, frame: Frame, job: Job): Promise<SurveyedStation[]> {
  if (!hasCoordinates(given.header.fields)) return [];
  const { pose, records } = given.header;
  const parts = await partsOf(given, job.phase('Measuring', 0, 0));
  const stride = Math.ceil(records / SAMPLED_POINTS);
  const inputs = parts.map((part) => ({ part, pose, stride }));
  const sample = (await job.phase('Measuring', 0, 0.5).all('projection.samplePart', inputs, partMemory(parts))).flat();
  if (sample.length === 0) return [];
  const scan = await gridded(given, job.phase('Recovering the grid', 0.5, 1));
  const viewpoint = await knownViewpoint(scan, job);
  const scanner = viewpoint && applyPose(pose, viewpoint.position);
  const found = await job.run('projection.examine', { sample, stride, scanner, frame });
  // A model is exact, however far apart its vertices lie.
  const most = ownFaces(scan) ? Math.max(1e-3, ...sizeOf(found.bounds)) / 1000 : Infinity;
  return [{ ...found, scan, scanner, spacing: Math.min(found.spacing, most) }];
}

/** Gives each station its share of the progress, and its name in warnings and errors. */
export async function forStations<Station extends { scan: Scan }, Result>(
  stations: readonly Station[],
  job: Job,
  work: (station: Station, job: Job) => Promise<Result[]>,
): Promise<Result[]> {
  const results: Result[][] = [];
  for (const [at, station] of stations.entries()) {
    const phase = job.phase('', at / stations.length, (at + 1) / stations.length);
    try {
      results.push(await work(station, stations.length > 1 ? phase.about(placeOf(station.scan)) : phase));
    } catch (error) {
      throw locate(error, placeOf(station.scan));
    }
  }
  return results.flat();
}

export async function survey(scans: readonly Scan[], frame: Frame, job: Job): Promise<Survey> {
  const given = scans.map((scan) => ({ scan }));
  const stations = await forStations(given, job, ({ scan }, phase) => surveyStation(scan, frame, phase));
  const bounds = enclosingBox(stations.map((station) => station.bounds));
  if (!bounds) throw new ScanfoldError('unsupported', 'there is nothing to draw, because no station has any points');
  return { stations, bounds, spacing: median(stations.map(({ spacing }) => spacing)) };
}

/** Of several storeys, one that has stations: the middle by weight. */
export function floorIn({ stations }: Survey): number | undefined {
  const floors = stations.flatMap(({ floor }) => floor ?? []).sort((a, b) => a.height - b.height);
  let rest = floors.reduce((sum, { weight }) => sum + weight, 0) / 2;
  return floors.find(({ weight }) => (rest -= weight) <= 0)?.height;
}
