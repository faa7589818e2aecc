import type { Job } from '../../base/jobs/job.ts';
import type { Cells } from '../cells.ts';
import { partMemory, partsOf } from '../parts.ts';
import type { Points } from '../points.ts';
import type { Vector } from '../pose.ts';
import { requireGrid, type Scan } from '../scan.ts';
import { indexLayout, uprightLayout, type AngularSteps, type Layout, type Orientation } from './layout.ts';

/** Pairs of points in neighbouring cells, six coordinates a pair. */
export interface Neighbours {
  nextColumn: number[];
  nextRow: number[];
}

export const PAIRS_PER_PART = 400;
const SAMPLED_PARTS = 3;
/** No terrestrial scanner reaches this far, so such points are stored in project coordinates. */
const MAX_RANGE = 10_000;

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
  return { nextColumn: pairs(1, 0), nextRow: pairs(0, 1) };
}

const median = (values: number[]): number => Float64Array.from(values).sort()[values.length >> 1] ?? 0;

function viewpointOf(coordinates: number[]): Vector {
  const centre = [0, 1, 2].map((axis) => median(coordinates.filter((_, at) => at % 3 === axis))) as Vector;
  return Math.hypot(...centre) > MAX_RANGE ? centre : [0, 0, 0];
}

/** The median step, where most steps agree on its direction. */
function consistentStep(steps: number[]): number {
  const middle = median(steps);
  return steps.filter((step) => step * middle > 0).length >= 0.6 * steps.length ? middle : 0;
}

function angleSteps(pairs: number[], [vx, vy, vz]: Vector): { azimuth: number; elevation: number } {
  const azimuthAt = (at: number): number => Math.atan2(pairs[at + 1] - vy, pairs[at] - vx);
  const elevationAt = (at: number): number =>
    Math.atan2(pairs[at + 2] - vz, Math.hypot(pairs[at] - vx, pairs[at + 1] - vy));
  const azimuths: number[] = [];
  const elevations: number[] = [];
  for (let at = 0; at < pairs.length; at += 6) {
    const turn = azimuthAt(at + 3) - azimuthAt(at);
    azimuths.push(turn - 2 * Math.PI * Math.round(turn / (2 * Math.PI)));
    elevations.push(elevationAt(at + 3) - elevationAt(at));
  }
  return { azimuth: consistentStep(azimuths), elevation: consistentStep(elevations) };
}

async function sampleNeighbours(scan: Scan, job: Job): Promise<Neighbours> {
  const parts = await partsOf(scan, job);
  const found: Neighbours = { nextColumn: [], nextRow: [] };
  const stride = Math.ceil(parts.length / SAMPLED_PARTS);
  // One round is enough unless the sampled parts saw only sky.
  for (let round = 0; round < stride && Math.min(found.nextColumn.length, found.nextRow.length) < 600; round++) {
    const sampled = parts.filter((_, at) => at % stride === (round + (stride >> 1)) % stride);
    for (const more of await job
      .phase('Measuring the grid', 0, 0)
      .all('raster.neighbours', sampled, partMemory(parts))) {
      found.nextColumn = found.nextColumn.concat(more.nextColumn);
      found.nextRow = found.nextRow.concat(more.nextRow);
    }
  }
  return found;
}

/** Vendors run rows and columns in every direction, so the direction is measured from a sample of each scan. */
export function measureAngularSteps(scan: Scan, job: Job): Promise<AngularSteps> {
  return job.once(scan, 'angularSteps', async () => {
    const { nextColumn, nextRow } = await sampleNeighbours(scan, job);
    const viewpoint = viewpointOf(nextColumn.concat(nextRow));
    const byColumn = angleSteps(nextColumn, viewpoint);
    const byRow = angleSteps(nextRow, viewpoint);
    const crosswise = Math.abs(byColumn.elevation) + Math.abs(byRow.azimuth);
    const transposed = crosswise > 2 * (Math.abs(byColumn.azimuth) + Math.abs(byRow.elevation));
    const [horizontal, vertical] = transposed ? [byRow, byColumn] : [byColumn, byRow];
    return { transposed, azimuthStep: horizontal.azimuth, elevationStep: vertical.elevation, viewpoint };
  });
}

/** `product` names what the user asked for, in the error for a scan without a grid. */
export async function layoutOf(scan: Scan, orientation: Orientation, product: string, job: Job): Promise<Layout> {
  const grid = requireGrid(scan, product);
  return orientation === 'index' ? indexLayout(grid) : uprightLayout(grid, await measureAngularSteps(scan, job));
}
