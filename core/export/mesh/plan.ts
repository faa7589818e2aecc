import { QUAD_MARGIN, type CutRule } from '../../scan/faces/quads.ts';
import type { Pose, Vector } from '../../scan/pose.ts';
import type { Rectangle } from '../../scan/raster/window.ts';
import type { Lattice } from './lattice.ts';

/** How a file holds a coordinate. */
export type Precision = 'float64' | 'float32' | 'micrometres';

/** How to make one mesh. Plain data. */
export interface MeshPlan {
  lattice: Lattice;
  precision: Precision;
  /** From the scan's frame to the coordinates in the file. */
  pose: Pose;
  /** In the scan's frame. */
  viewpoint: Vector;
  /** In the file's frame. */
  handedness: 1 | -1;
  rule: CutRule;
  /** Metres of error that simplification may make; 0 for none. */
  tolerance: number;
}

export interface BlockRequest {
  plan: MeshPlan;
  block: Rectangle;
  /** The block's scratch file. */
  path: string;
}

/** The cells that a block reads: the corners of its quads, and a margin. */
export const windowOf = ({ x, y, width, height }: Rectangle): Rectangle => ({
  x: x - QUAD_MARGIN,
  y: y - QUAD_MARGIN,
  width: width + 1 + 2 * QUAD_MARGIN,
  height: height + 1 + 2 * QUAD_MARGIN,
});
