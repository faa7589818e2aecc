// A mesh is made block by block, in two passes. The first finds the faces and counts; the second, once every vertex
// has its number, encodes. Between them a block keeps only its faces on disk, and reads its points again.
import { readFileSync } from 'node:fs';
import { writeAt } from '../io/sink.ts';
import type { TaskContext } from '../jobs/task-table.ts';
import type { Rectangle } from '../raster/window.ts';
import { bytesOf } from '../scan/field.ts';
import { applyPose, applyPoseToColumns, type Pose, type Vector } from '../scan/pose.ts';
import type { Box } from '../tiles/pure/box.ts';
import { readLattice, type Lattice } from './lattice.ts';
import { facesOfQuads } from './pure/faces.ts';
import type { Coordinates, GridPoints } from './pure/points.ts';
import { gridQuads, QUAD_MARGIN, type CutRule } from './pure/quads.ts';
import { simplifyBlock } from './simplify/simplify.ts';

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
  /** A scratch file for the block's faces. */
  path: string;
}

export interface BlockSummary {
  faces: number;
  /** The number of vertices that no other block can have. */
  inner: number;
  /** Lattice column and row of each of the others, in the order of `verticesOf`. */
  rim: Uint32Array;
  bounds: Box | null;
}

/** The cells that a block reads: the corners of its quads, and a margin. */
export const windowOf = ({ x, y, width, height }: Rectangle): Rectangle => ({
  x: x - QUAD_MARGIN,
  y: y - QUAD_MARGIN,
  width: width + 1 + 2 * QUAD_MARGIN,
  height: height + 1 + 2 * QUAD_MARGIN,
});

function round(values: Float64Array, precision: Precision): void {
  if (precision === 'float32') values.set(new Float32Array(values));
  if (precision === 'micrometres')
    for (let i = 0; i < values.length; i++) values[i] = Math.round(values[i] * 1e6) / 1e6;
}

/** The points just as the file will hold them, so that no rounding or mirroring can spoil a face once it is judged. */
export function readBlockPoints({ plan, block }: BlockRequest, context: TaskContext): GridPoints {
  const window = windowOf(block);
  const { x, y, z, valid } = readLattice(plan.lattice, window, context);
  applyPoseToColumns(plan.pose, x, y, z);
  for (const axis of [x, y, z]) round(axis, plan.precision);
  return {
    width: window.width,
    height: window.height,
    x,
    y,
    z,
    valid,
    viewpoint: applyPose(plan.pose, plan.viewpoint),
  };
}

function usedCells(faces: Uint32Array, cells: number): Uint8Array {
  const used = new Uint8Array(cells);
  for (let i = 0; i < faces.length; i++) used[faces[i]] = 1;
  return used;
}

/** The cells of the block's window that its faces use. The first `rim` of them lie on the block's sides. */
export function verticesOf(faces: Uint32Array, block: Rectangle): { cells: Uint32Array; rim: number } {
  const { width, height } = windowOf(block);
  const used = usedCells(faces, width * height);
  const cells = new Uint32Array(used.length);
  const corner = QUAD_MARGIN * (width + 1);
  let count = 0;
  for (let row = 0; row <= block.height; row++) {
    const stride = row === 0 || row === block.height ? 1 : block.width;
    for (let cell = corner + row * width, last = cell + block.width; cell <= last; cell += stride) {
      if (used[cell] === 1) cells[count++] = cell;
      used[cell] = 0;
    }
  }
  return { cells: cells.subarray(0, appendUsed(used, cells, count)), rim: count };
}

function appendUsed(used: Uint8Array, cells: Uint32Array, count: number): number {
  for (let cell = 0; cell < used.length; cell++) if (used[cell] === 1) cells[count++] = cell;
  return count;
}

function extremes(values: Coordinates, cells: Uint32Array): [number, number] {
  let low = Infinity;
  let high = -Infinity;
  for (let i = 0; i < cells.length; i++) {
    const value = values[cells[i]];
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

function boundsOf({ x, y, z }: GridPoints, cells: Uint32Array): Box | null {
  if (cells.length === 0) return null;
  const axes = [x, y, z].map((values) => extremes(values, cells));
  return { min: axes.map(([low]) => low) as Vector, max: axes.map(([, high]) => high) as Vector };
}

function clearMargin(quads: Uint8Array, width: number, block: Rectangle): void {
  let from = 0;
  for (let row = QUAD_MARGIN; row < QUAD_MARGIN + block.height; row++) {
    quads.fill(0, from, row * width + QUAD_MARGIN);
    from = row * width + QUAD_MARGIN + block.width;
  }
  quads.fill(0, from);
}

/** Unsimplified faces are kept as their quads, which take a byte a cell. */
export function readBlockFaces({ plan, block, path }: BlockRequest): Uint32Array {
  const bytes = new Uint8Array(readFileSync(path));
  return plan.tolerance > 0 ? new Uint32Array(bytes.buffer) : facesOfQuads(bytes, windowOf(block).width, 'kept');
}

export function triangulateBlock(request: BlockRequest, context: TaskContext): BlockSummary {
  const { plan, block, path } = request;
  const points = readBlockPoints(request, context);
  const quads = gridQuads(points, plan.rule, plan.handedness);
  let faces: Uint32Array;
  if (plan.tolerance > 0) {
    const inside = { ...block, x: QUAD_MARGIN, y: QUAD_MARGIN };
    faces = simplifyBlock(points, facesOfQuads(quads, points.width, 'kept'), inside, plan, context);
    writeAt(path, bytesOf(faces), null);
  } else {
    clearMargin(quads, points.width, block);
    faces = facesOfQuads(quads, points.width, 'kept');
    writeAt(path, quads, null);
  }
  const { cells, rim } = verticesOf(faces, block);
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
