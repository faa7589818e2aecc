import type { Job } from '../../base/jobs/job.ts';
import type { Cells } from '../cells.ts';
import { partMemory, partsOf } from '../parts.ts';
import type { Points } from '../points.ts';
import { multiply, subtract } from '../pose.ts';
import { median } from '../quantile.ts';
import { recoveredGridOf } from '../recovered-grid.ts';
import { requireGrid, type Scan } from '../scan.ts';
import { samplesOf, viewpointOf } from '../viewpoint-search/search.ts';
import { levelling, type Viewpoint } from '../viewpoint.ts';
import { indexLayout, uprightLayout, type AngularSteps, type Layout, type Orientation } from './layout.ts';

/** Pairs of points in neighbouring cells, six coordinates a pair. */
export interface Neighbours {
  nextColumn: number[];
  nextRow: number[];
  /** How many points were searched. */
  points: number;
}

export const PAIRS_PER_PART = 400;

/** Finds neighbours by hashing, because records may come in any order. */
export function findNeighbours({ column, row }: Cells, { x, y, z, valid }: Points): Neighbours {
  const mask = 2 ** Math.ceil(Math.log2(2 * valid.length + 2)) - 1;
  const table = new Int32Array(mask + 1).fill(-1);
  const slotOf = (c: number, r: number): number => {
    let slot = (Math.imul(Math.imul(c, 0x9e3779b1) + r, 0x85ebca6b) >>> 7) & mask;
    while (table[slot] >= 0 && (column[table[slot]] !== c || row[table[slot]] !== r)) slot = (slot + 1) & mask;
    return slot;
  };
  for (let i = valid.length - 1; i >= 0; i--) if (valid[i]) table[slotOf(column[i], row[i])] = i;

  const pairs = (columnStep: number, rowStep: number): number[] => {
    const found: number[] = [];
    // A prime stride visits records all over the part before it visits any two that are close.
    for (let n = 0; n < valid.length && found.length < 6 * PAIRS_PER_PART; n++) {
      const i = (n * 1_000_003) % valid.length;
      const j = valid[i] ? table[slotOf(column[i] + columnStep, row[i] + rowStep)] : -1;
      if (j >= 0) found.push(x[i], y[i], z[i], x[j], y[j], z[j]);
    }
    return found;
  };
  return { nextColumn: pairs(1, 0), nextRow: pairs(0, 1), points: valid.reduce((sum, one) => sum + one, 0) };
}

/** The median step, where most steps agree on its direction. */
function consistentStep(steps: number[]): number {
  const middle = median(steps);
  return steps.filter((step) => step * middle > 0).length >= 0.6 * steps.length ? middle : 0;
}

/** The usual change from one cell to the next: of azimuth and elevation with their signs, and of direction in all. */
function angleSteps(
  pairs: number[],
  { position, up }: Viewpoint,
): { azimuth: number; elevation: number; angle: number } {
  const level = levelling(up);
  const anglesAt = (at: number): number[] => {
    const [x, y, z] = multiply(level, subtract([pairs[at], pairs[at + 1], pairs[at + 2]], position));
    return [Math.atan2(y, x), Math.atan2(z, Math.hypot(x, y))];
  };
  const [azimuths, elevations, angles]: number[][] = [[], [], []];
  for (let at = 0; at < pairs.length; at += 6) {
    const [from, to] = [anglesAt(at), anglesAt(at + 3)];
    const turn = to[0] - from[0] - 2 * Math.PI * Math.round((to[0] - from[0]) / (2 * Math.PI));
    azimuths.push(turn);
    elevations.push(to[1] - from[1]);
    angles.push(Math.hypot(turn * Math.cos(from[1]), to[1] - from[1]));
  }
  return { azimuth: consistentStep(azimuths), elevation: consistentStep(elevations), angle: median(angles) };
}

async function sampleNeighbours(scan: Scan, job: Job): Promise<Neighbours> {
  const parts = await partsOf(scan, job);
  const found: Neighbours = { nextColumn: [], nextRow: [], points: 0 };
  for (const sampled of samplesOf(parts)) {
    for (const more of await job
      .phase('Measuring the grid', 0, 0)
      .all('raster.neighbours', sampled, partMemory(parts))) {
      found.nextColumn = found.nextColumn.concat(more.nextColumn);
      found.nextRow = found.nextRow.concat(more.nextRow);
      found.points += more.points;
    }
    if (Math.min(found.nextColumn.length, found.nextRow.length) >= 600) break;
  }
  return found;
}

/** Fewer points may lie apart by chance. */
const FEWEST_POINTS = 500;
/** No scanner records more returns of a pulse. */
const MOST_RETURNS = 16;
/** Twice round the circle. */
const LONGEST_SWEEP = 4 * Math.PI;

export const WRONG_INDICES =
  'the row and column indices do not match the geometry, so neighbouring cells hold no neighbouring points; ' +
  '--regrid, or "Recover grid" in the window, gives the scan new ones';

/** The steps of a scan that has a grid, and whether its indices match the geometry. */
export function measureGrid(scan: Scan, job: Job): Promise<{ steps: AngularSteps; matches: boolean }> {
  return job.once(scan, 'angularSteps', async () => {
    const [{ nextColumn, nextRow, points }, viewpoint] = await Promise.all([
      sampleNeighbours(scan, job),
      viewpointOf(scan, job),
    ]);
    const byColumn = angleSteps(nextColumn, viewpoint);
    const byRow = angleSteps(nextRow, viewpoint);
    const crosswise = Math.abs(byColumn.elevation) + Math.abs(byRow.azimuth);
    const transposed = crosswise > 2 * (Math.abs(byColumn.azimuth) + Math.abs(byRow.elevation));
    const [horizontal, vertical] = transposed ? [byRow, byColumn] : [byColumn, byRow];
    const { columns, rows } = requireGrid(scan, 'panorama');
    const isWrong = (pairs: number[], cells: number, angle: number): boolean =>
      cells > 1 && (pairs.length === 0 || cells * angle > LONGEST_SWEEP);
    // Records outside a grid that was declared too small have neighbours all the same.
    const crowded = nextColumn.length + nextRow.length === 0 && points > MOST_RETURNS * columns * rows;
    const wrong = crowded || isWrong(nextColumn, columns, byColumn.angle) || isWrong(nextRow, rows, byRow.angle);
    const { position, up } = viewpoint;
    return {
      steps: {
        transposed,
        azimuthStep: horizontal.azimuth,
        elevationStep: vertical.elevation,
        viewpoint: position,
        up,
      },
      matches: points < FEWEST_POINTS || !wrong,
    };
  });
}

/** Vendors run rows and columns in every direction, so the direction is measured from a sample of each scan. */
export async function measureAngularSteps(scan: Scan, job: Job): Promise<AngularSteps> {
  const { steps, matches } = await measureGrid(scan, job);
  if (!matches && !recoveredGridOf(scan.header)) job.warn(WRONG_INDICES);
  if ((await viewpointOf(scan, job)).source === 'unknown')
    job.warn('the points lie far from the origin, and show no viewpoint; ranges are from their middle');
  return steps;
}

/** `product` names what the user asked for, in the error for a scan without a grid. */
export async function layoutOf(scan: Scan, orientation: Orientation, product: string, job: Job): Promise<Layout> {
  const grid = requireGrid(scan, product);
  return orientation === 'index' ? indexLayout(grid) : uprightLayout(grid, await measureAngularSteps(scan, job));
}
