import type { Box } from '../../scan/box.ts';
import type { Coordinates, GridPoints } from '../../scan/faces/points.ts';
import { QUAD_MARGIN } from '../../scan/faces/quads.ts';
import type { Vector } from '../../scan/pose.ts';
import type { Rectangle } from '../../scan/raster/window.ts';
import { windowOf } from './plan.ts';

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

export function boundsOf({ x, y, z }: GridPoints, cells: Uint32Array): Box | null {
  if (cells.length === 0) return null;
  const axes = [x, y, z].map((values) => extremes(values, cells));
  return { min: axes.map(([low]) => low) as Vector, max: axes.map(([, high]) => high) as Vector };
}
