import type { Vector } from '../../scan/pose.ts';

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
