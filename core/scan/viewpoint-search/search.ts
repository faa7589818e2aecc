import type { Job } from '../../base/jobs/job.ts';
import { partMemory, partsOf } from '../parts.ts';
import { hasCoordinates } from '../points.ts';
import { isIdentityPose, subtract, type Vector } from '../pose.ts';
import type { Part, Scan } from '../scan.ts';
import {
  AT_ORIGIN,
  describeViewpoint,
  formatPosition,
  isGiven,
  statedViewpoint,
  UP,
  type FoundViewpoint,
  type Viewpoint,
} from '../viewpoint.ts';
import type { Line } from './fit.ts';
import { fitsGrid } from './from-grid.ts';
import { centreOf } from './planes.ts';

const SAMPLED_PARTS = 3;
/** Fewer points fit too many viewpoints. */
const FEWEST_POINTS = 100;
const STRETCHES = 12;
/** No terrestrial scanner reaches this far. */
const MAX_RANGE = 10_000;

/** A few parts from all over the scan, and then a few more each time, for a caller whose first ones saw only sky. */
export function* samplesOf(parts: readonly Part[], count = SAMPLED_PARTS): Generator<Part[]> {
  const stride = Math.ceil(parts.length / count);
  for (let round = 0; round < stride; round++) {
    yield parts.filter((_, at) => at % stride === (round + (stride >> 1)) % stride);
  }
}

const pointsIn = (lines: readonly Line[]): Vector[] => lines.flatMap(({ points }) => points);

async function sampleLines(parts: Part[], job: Job): Promise<Line[][]> {
  const families = [new Map<number, Line>(), new Map<number, Line>()];
  for (const sampled of samplesOf(parts)) {
    for (const found of await job.all('viewpoint.gridLines', sampled, partMemory(parts))) {
      families.forEach((family, at) => {
        for (const [index, { points, indices }] of found[at]) {
          const known = family.get(index) ?? { points: [], indices: [] };
          family.set(index, { points: [...known.points, ...points], indices: [...known.indices, ...indices] });
        }
      });
    }
    if (pointsIn([...families[0].values()]).length >= FEWEST_POINTS) break;
  }
  return families.map((family) => [...family.values()].filter(({ indices }) => new Set(indices).size >= 4));
}

async function fromOrder(scan: Scan, expected: Viewpoint, job: Job): Promise<FoundViewpoint | null> {
  const parts = await partsOf(scan, job);
  const [sampled = []] = samplesOf(parts, STRETCHES);
  // About two columns of a usual grid.
  const length = Math.ceil(1.5 * Math.sqrt(scan.header.records));
  const inputs = sampled.map((part) => ({ part, count: Math.ceil(STRETCHES / sampled.length), length }));
  const stretches = (await job.all('viewpoint.stretches', inputs, partMemory(parts))).flat();
  return job.run('viewpoint.fromOrder', { stretches, expected });
}

async function search(scan: Scan, job: Job): Promise<FoundViewpoint> {
  const { fields, grid, pose, records } = scan.header;
  const stated = statedViewpoint(scan.header);
  if (stated && isGiven(scan.header)) return { ...stated, source: 'given' };
  const expected: FoundViewpoint = stated ? { ...stated, source: 'stated' } : { ...AT_ORIGIN, source: 'origin' };
  if (!hasCoordinates(fields) || records === 0) return expected;
  const [columns, rows] = grid ? await sampleLines(await partsOf(scan, job), job) : [[], []];
  const points = pointsIn([...columns, ...rows]);
  let found: FoundViewpoint | null = null;
  if (points.length >= FEWEST_POINTS) {
    if (fitsGrid(columns, rows, expected.position)) return expected;
    found = await job.run('viewpoint.fromGrid', {
      columns,
      rows,
      expected: expected.position,
      posed: pose.translation,
    });
  }
  // Indices can be wrong where the order of the records is not.
  if (!scan.surface) found ??= await fromOrder(scan, expected, job);
  if (found) return found;
  const centre = centreOf(points);
  return !stated && Math.hypot(...centre) > MAX_RANGE ? { position: centre, up: UP, source: 'unknown' } : expected;
}

function warnOfGuess({ header }: Scan, { position, source }: FoundViewpoint, job: Job): void {
  const stated = statedViewpoint(header);
  const at = formatPosition(position);
  if (source === 'distant') job.warn(`the viewpoint is taken to be ${describeViewpoint({ position, source })}`);
  else if (stated && source !== 'stated' && source !== 'given') {
    job.warn(
      `the file puts the scanner at ${formatPosition(stated.position)}, but the points were seen from ${at}, which is used`,
    );
  } else if (source === 'estimated') {
    job.warn(`the scanner is not at the origin: by their geometry, the points were seen from ${at}`);
  }
  const shift = Math.hypot(...header.pose.translation);
  if (
    source === 'estimated' &&
    Math.hypot(...subtract(position, header.pose.translation)) < Math.min(0.05, shift / 10)
  ) {
    job.warn(
      'the pose seems to be applied to the points already, so it moves them twice; --frame scanner, or a pose of zero in a project, leaves it out',
    );
  }
}

/**
 * Where the scanner stood, in stored coordinates: where the file says, or else the origin, unless the grid or the
 * order of the records speaks clearly for another place. It warns of such a guess.
 */
export function viewpointOf(scan: Scan, job: Job): Promise<FoundViewpoint> {
  return job.once(scan, 'viewpoint', async () => {
    const found = await search(scan, job.phase('Finding the viewpoint', 0, 0));
    warnOfGuess(scan, found, job);
    return found;
  });
}

/** For a writer: the viewpoint, unless it is only the origin of a cloud that may be shifted by any amount. */
export async function knownViewpoint(scan: Scan, job: Job): Promise<FoundViewpoint | null> {
  const { grid, pose } = scan.header;
  if (!grid && !statedViewpoint(scan.header)) {
    return isIdentityPose({ ...pose, translation: [0, 0, 0] }) ? null : { ...AT_ORIGIN, source: 'origin' };
  }
  const found = await viewpointOf(scan, job);
  return found.source === 'unknown' || found.source === 'distant' ? null : found;
}
