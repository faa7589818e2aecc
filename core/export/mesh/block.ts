// A mesh is made block by block, in two passes. The first finds the faces and counts; the second, once every vertex
// has its number, encodes. Between them a block waits in a scratch file.
import type { TaskContext } from '../../base/jobs/task.ts';
import type { Box } from '../../scan/box.ts';
import { facesOfQuads } from '../../scan/faces/faces.ts';
import type { GridPoints } from '../../scan/faces/points.ts';
import { gridQuads, QUAD_MARGIN } from '../../scan/faces/quads.ts';
import { applyPose, applyPoseToColumns } from '../../scan/pose.ts';
import type { Rectangle } from '../../scan/raster/window.ts';
import { readLattice } from './lattice.ts';
import { windowOf, type BlockRequest, type Precision } from './plan.ts';
import { simplifyBlock } from './simplify/simplify.ts';
import { storeBlock } from './stored-block.ts';
import { boundsOf, verticesOf } from './vertices.ts';

export interface BlockSummary {
  faces: number;
  /** The number of vertices that no other block can have. */
  inner: number;
  /** Lattice column and row of each of the others, in the order of `verticesOf`. */
  rim: Uint32Array;
  bounds: Box | null;
}

function round(values: Float64Array, precision: Precision): void {
  if (precision === 'float32') values.set(new Float32Array(values));
  if (precision !== 'micrometres') return;
  for (let i = 0; i < values.length; i++) values[i] = Math.round(values[i] * 1e6) / 1e6;
}

/** The points just as the file will hold them, so that no rounding or mirroring can spoil a face once it is judged. */
function readPoints({ plan, block }: BlockRequest, context: TaskContext): GridPoints {
  const window = windowOf(block);
  const { x, y, z, valid } = readLattice(plan.lattice, window, context);
  applyPoseToColumns(plan.pose, x, y, z);
  for (const axis of [x, y, z]) round(axis, plan.precision);
  const viewpoint = applyPose(plan.pose, plan.viewpoint);
  return { width: window.width, height: window.height, x, y, z, valid, viewpoint };
}

function clearMargin(quads: Uint8Array, width: number, block: Rectangle): void {
  let from = 0;
  for (let row = QUAD_MARGIN; row < QUAD_MARGIN + block.height; row++) {
    quads.fill(0, from, row * width + QUAD_MARGIN);
    from = row * width + QUAD_MARGIN + block.width;
  }
  quads.fill(0, from);
}

export function triangulateBlock(request: BlockRequest, context: TaskContext): BlockSummary {
  const { plan, block, path } = request;
  const points = readPoints(request, context);
  const quads = gridQuads(points, plan.rule, plan.handedness);
  const simplifies = plan.tolerance > 0;
  if (!simplifies) clearMargin(quads, points.width, block);
  const all = facesOfQuads(quads, points.width, 'kept');
  const inside = { ...block, x: QUAD_MARGIN, y: QUAD_MARGIN };
  const faces = simplifies ? simplifyBlock(points, all, inside, plan, context) : all;
  const { cells, rim } = verticesOf(faces, block);
  storeBlock(path, points, cells, simplifies ? faces : quads);
  const { x, y, width } = windowOf(block);
  return {
    faces: faces.length / 3,
    inner: cells.length - rim,
    rim: Uint32Array.from(
      [...cells.subarray(0, rim)].flatMap((cell) => [x + (cell % width), y + Math.floor(cell / width)]),
    ),
    bounds: boundsOf(points, cells),
  };
}
