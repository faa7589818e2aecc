import { rmSync } from 'node:fs';
import { writeAt } from '../../base/io/sink.ts';
import { fileRef, withSource } from '../../base/io/source.ts';
import { facesOfQuads } from '../../scan/faces/faces.ts';
import type { GridPoints } from '../../scan/faces/points.ts';
import { bytesOf } from '../../scan/field.ts';
import { applyPose } from '../../scan/pose.ts';
import { windowOf, type BlockRequest } from './plan.ts';

/** A block between the two passes. Cells count within its window. */
export interface Triangulated {
  points: GridPoints;
  /** Those that the faces use, the rim's first. */
  cells: Uint32Array;
  faces: Uint32Array;
}

/** Unsimplified faces are given as their quads, which take only a byte a cell. */
export function storeBlock(
  path: string,
  points: GridPoints,
  cells: Uint32Array,
  faces: Uint32Array | Uint8Array,
): void {
  const { x, y, z, valid } = points;
  for (const array of [x, y, z, Uint32Array.of(cells.length), cells, faces, valid]) writeAt(path, bytesOf(array), null);
}

/** Reads what `storeBlock` stored, and removes it. */
export function takeBlock({ plan, block, path }: BlockRequest): Triangulated {
  const { buffer, length } = withSource(fileRef(path), (source) => source.read(0, source.size));
  rmSync(path);
  const { width, height } = windowOf(block);
  const size = width * height;
  const [x, y, z] = [0, 1, 2].map((axis) => new Float64Array(buffer, 8 * size * axis, size));
  const [count] = new Uint32Array(buffer, 24 * size, 1);
  const cells = new Uint32Array(buffer, 24 * size + 4, count);
  const start = cells.byteOffset + cells.byteLength;
  const valid = new Uint8Array(buffer, length - size);
  const faces =
    plan.tolerance > 0
      ? new Uint32Array(buffer, start, (valid.byteOffset - start) / 4)
      : facesOfQuads(new Uint8Array(buffer, start, size), width, 'kept');
  return { points: { width, height, x, y, z, valid, viewpoint: applyPose(plan.pose, plan.viewpoint) }, cells, faces };
}
