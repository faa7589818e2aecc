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
