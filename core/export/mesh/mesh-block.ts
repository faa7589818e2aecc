import { gridNormals, type GridNormals } from '../../scan/faces/normals.ts';
import type { GridPoints } from '../../scan/faces/points.ts';
import { uOfColumn, vOfRow } from './lattice.ts';
import type { Placement } from './numbering.ts';
import { windowOf, type BlockRequest } from './plan.ts';
import { takeBlock } from './stored-block.ts';

export type MeshBlockRequest = BlockRequest & { placement: Placement };

/** A block's share of the mesh, ready to encode. All of it refers to the cells of the block's window. */
export interface MeshBlock {
  points: GridPoints;
  normals: GridNormals;
  /** Two values a cell, with v up. */
  uv: Float32Array;
  /** Each cell's vertex number in the whole mesh. */
  numbers: Uint32Array;
  /** The cells whose vertices this block writes, in the order of their numbers. */
  own: Uint32Array;
  faces: Uint32Array;
}

function uvOf({ plan, block }: BlockRequest): Float32Array {
  const { x, y, width, height } = windowOf(block);
  const us = Float32Array.from({ length: width }, (_, column) => uOfColumn(plan.lattice, x + column));
  const uv = new Float32Array(2 * width * height);
  for (let row = 0, at = 0; row < height; row++) {
    const v = vOfRow(plan.lattice, y + row);
    for (let column = 0; column < width; column++) {
      uv[at++] = us[column];
      uv[at++] = v;
    }
  }
  return uv;
}

function numberInOrder(cells: Uint32Array, first: number, numbers: Uint32Array): void {
  for (let i = 0; i < cells.length; i++) numbers[cells[i]] = first + i;
}

export function readMeshBlock(request: MeshBlockRequest): MeshBlock {
  const { firstVertex, vertices, rim: rimNumbers } = request.placement;
  const { points, cells, faces } = takeBlock(request);
  const inner = cells.subarray(rimNumbers.length);
  const numbers = new Uint32Array(points.valid.length);
  const own = new Uint32Array(vertices);
  rimNumbers.forEach((number, at) => {
    numbers[cells[at]] = number;
    if (number >= firstVertex) own[number - firstVertex] = cells[at];
  });
  own.set(inner, vertices - inner.length);
  numberInOrder(own, firstVertex, numbers);
  return { points, normals: gridNormals(points), uv: uvOf(request), numbers, own, faces };
}
