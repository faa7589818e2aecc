import type { Vector } from '../pose.ts';

export type Coordinates = Float32Array | Float64Array;

/** A rectangle of grid cells, row by row. It may lie any way round: flipped, transposed or thinned. */
export interface GridPoints {
  width: number;
  height: number;
  x: Coordinates;
  y: Coordinates;
  z: Coordinates;
  /** Not 0 where the cell holds a point. Coordinates mean nothing elsewhere. */
  valid: Uint8Array;
  /** Where the scanner stood, in the frame of the coordinates. The origin by default. */
  viewpoint?: Vector;
}

/** NaN where a cell has no point, which makes every comparison with it false. */
export function rangesOf({
  x,
  y,
  z,
  valid,
  viewpoint = [0, 0, 0],
}: Omit<GridPoints, 'width' | 'height'>): Float64Array {
  const [ox, oy, oz] = viewpoint;
  const ranges = new Float64Array(valid.length);
  for (let i = 0; i < ranges.length; i++) {
    ranges[i] = valid[i] ? Math.sqrt((x[i] - ox) ** 2 + (y[i] - oy) ** 2 + (z[i] - oz) ** 2) : NaN;
  }
  return ranges;
}

/** Whether the step between two points is more along the rays than `slope` times what it is across them. */
export function steepness(
  { x, y, z }: GridPoints,
  ranges: Float64Array,
  slope: number,
): (a: number, b: number) => boolean {
  const share = (slope * slope) / (1 + slope * slope);
  return (a, b) =>
    (ranges[a] - ranges[b]) ** 2 > share * ((x[a] - x[b]) ** 2 + (y[a] - y[b]) ** 2 + (z[a] - z[b]) ** 2);
}
