import { METRES } from '../base/options.ts';
import { rangesOf, steepness, type GridPoints } from '../scan/faces/points.ts';
import { mask } from './row.ts';

const REACH = 2;
/** A neighbour on the same surface may differ in depth by this many times its distance across the rays. */
const SURFACE_SLOPE = 3;

/** The steps to the 24 cells around one, nearest first. */
const AROUND = Array.from({ length: (2 * REACH + 1) ** 2 }, (_, at) => [
  (at % (2 * REACH + 1)) - REACH,
  Math.floor(at / (2 * REACH + 1)) - REACH,
])
  .sort((a, b) => Math.hypot(...a) - Math.hypot(...b))
  .slice(1);
const [AROUND_X, AROUND_Y] = [0, 1].map((axis) => Int32Array.from(AROUND, (step) => step[axis]));

function strayPoints(points: GridPoints, distance: number, needed: number): Uint8Array {
  const { width, height, valid } = points;
  const ranges = rangesOf(points);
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

export const stray = mask({
  label: 'Stray',
  help: 'Hides points with too few neighbours.',
  options: {
    distance: { ...METRES, label: 'Distance', default: 0.02 },
    neighbours: {
      type: 'number',
      unit: '',
      min: 1,
      max: AROUND.length,
      integer: true,
      label: 'Neighbours',
      default: 2,
    },
  },
  flags: { removeStray: { label: 'Remove stray points', help: 'remove points far from their neighbours' } },
  describe: () => 'Hide stray points',
  needs: () => ['viewpoint'],
  reach: REACH,
  whole: 'without lattice',
  coversCells: ({ distance, neighbours }, points) => strayPoints(points, distance, neighbours),
});
