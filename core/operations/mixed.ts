import { METRES } from '../base/options.ts';
import { rangesOf, steepness, type GridPoints } from '../scan/faces/points.ts';
import { mask } from './row.ts';

/** The beam covers an edge for a few cells at most. A steep run of more steps is a surface seen at a grazing angle. */
const MAX_MIXED_STEPS = 6;

function mixedPoints(points: GridPoints, distance: number, angle: number): Uint8Array {
  const { width, height } = points;
  const ranges = rangesOf(points);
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

export const mixed = mask({
  label: 'Edges',
  help: 'Hides mixed points that hang between two surfaces.',
  options: {
    distance: { ...METRES, label: 'Distance', default: 0.01 },
    angle: { type: 'number', unit: 'degrees', min: 45, max: 89.9, label: 'Angle', default: 85 },
  },
  flags: { removeMixed: { label: 'Remove mixed edges', help: 'remove points that hang between two surfaces' } },
  describe: () => 'Hide mixed edges',
  needs: () => ['viewpoint'],
  reach: MAX_MIXED_STEPS,
  coversCells: ({ distance, angle }, points) => mixedPoints(points, distance, angle),
});
