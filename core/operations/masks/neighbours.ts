import { rangesOf, type GridPoints } from '../../scan/faces/points.ts';
import type { NeighbourFilter } from './edits.ts';

const STRAY_REACH = 2;
/** A neighbour on the same surface may differ in depth by this many times its distance across the rays. */
const SURFACE_SLOPE = 3;
/** The beam covers an edge for a few cells at most. A steep run of more steps is a surface seen at a grazing angle. */
const MAX_MIXED_STEPS = 6;

/** How many cells beyond a window a filter looks. */
export const reachOf = ({ kind }: NeighbourFilter): number => (kind === 'stray' ? STRAY_REACH : MAX_MIXED_STEPS);

/** The steps to the 24 cells around one, nearest first. */
const AROUND = Array.from({ length: (2 * STRAY_REACH + 1) ** 2 }, (_, at) => [
  (at % (2 * STRAY_REACH + 1)) - STRAY_REACH,
  Math.floor(at / (2 * STRAY_REACH + 1)) - STRAY_REACH,
])
  .sort((a, b) => Math.hypot(...a) - Math.hypot(...b))
  .slice(1);
const [AROUND_X, AROUND_Y] = [0, 1].map((axis) => Int32Array.from(AROUND, (step) => step[axis]));

/** Whether the step between two points is more along the rays than `slope` times what it is across them. */
function steepness({ x, y, z }: GridPoints, ranges: Float64Array, slope: number): (a: number, b: number) => boolean {
  const share = (slope * slope) / (1 + slope * slope);
  return (a, b) =>
    (ranges[a] - ranges[b]) ** 2 > share * ((x[a] - x[b]) ** 2 + (y[a] - y[b]) ** 2 + (z[a] - z[b]) ** 2);
}

function strayPoints(points: GridPoints, ranges: Float64Array, distance: number, needed: number): Uint8Array {
  const { width, height, valid } = points;
  const isSteep = steepness(points, ranges, SURFACE_SLOPE);
  const stray = new Uint8Array(valid.length);
  for (let y = 0, cell = 0; y < height; y++) {
    for (let x = 0; x < width; x++, cell++) {
      if (!valid[cell]) continue;
      // Nearly every point is settled by the two beside it.
      const before = x > 0 && Math.abs(ranges[cell - 1] - ranges[cell]) <= distance;
      if (needed <= 2 && before && x < width - 1 && Math.abs(ranges[cell + 1] - ranges[cell]) <= distance) continue;
      let found = 0;
      for (let step = 0; step < AROUND_X.length && found < needed; step++) {
        const u = x + AROUND_X[step];
        const v = y + AROUND_Y[step];
        const other = v * width + u;
        if (u < 0 || u >= width || v < 0 || v >= height || !valid[other]) continue;
        if (Math.abs(ranges[other] - ranges[cell]) <= distance || !isSteep(cell, other)) found++;
      }
      if (found < needed) stray[cell] = 1;
    }
  }
  return stray;
}

function mixedPoints(points: GridPoints, ranges: Float64Array, distance: number, angle: number): Uint8Array {
  const { width, height } = points;
  const isSteep = steepness(points, ranges, Math.tan((angle * Math.PI) / 180));

  /** How many steep steps follow each other from a cell, all away from the scanner (`sign` 1) or all toward it. */
  const runLength = (x: number, y: number, dx: number, dy: number, sign: number): number => {
    let steps = 0;
    for (let u = x + dx, v = y + dy; steps < MAX_MIXED_STEPS; u += dx, v += dy, steps++) {
      if (u < 0 || u >= width || v < 0 || v >= height) break;
      const to = v * width + u;
      const from = to - dy * width - dx;
      if (!(sign * (ranges[to] - ranges[from]) > 0 && isSteep(from, to))) break;
    }
    return steps;
  };
  const hangs = (x: number, y: number, dx: number, dy: number): boolean => {
    const cell = y * width + x;
    const ahead = ranges[cell + dy * width + dx] - ranges[cell];
    if (!(Math.abs(ahead) > distance)) return false;
    const sign = Math.sign(ahead);
    if (!(sign * (ranges[cell] - ranges[cell - dy * width - dx]) > distance)) return false;
    const forward = runLength(x, y, dx, dy, sign);
    const back = runLength(x, y, -dx, -dy, -sign);
    return forward > 0 && back > 0 && forward + back <= MAX_MIXED_STEPS;
  };

  const mixed = new Uint8Array(ranges.length);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const across = x > 0 && x < width - 1 && hangs(x, y, 1, 0);
      if (across || (y > 0 && y < height - 1 && hangs(x, y, 0, 1))) mixed[y * width + x] = 1;
    }
  }
  return mixed;
}

/** 1 for each point that a filter hides. The result is the same however the grid is flipped or transposed. */
export function judgeByNeighbours(filter: NeighbourFilter, points: GridPoints): Uint8Array {
  const ranges = rangesOf(points);
  return filter.kind === 'stray'
    ? strayPoints(points, ranges, filter.distance, filter.neighbours)
    : mixedPoints(points, ranges, filter.distance, filter.angle);
}
