import type { TaskContext } from '../../../base/jobs/task.ts';
import type { GridPoints } from '../../../scan/faces/points.ts';
import type { Rectangle } from '../../../scan/raster/window.ts';
import { Collapser } from './collapser.ts';
import type { Limits } from './fan.ts';

/** Cells from a block's corner that stay, so that work on one of its sides never touches a face of the next. */
const CORNER = 2;

/** The rectangle of cells that a pass may remove, and the one whose cells it may merge them into. */
type Pass = [removable: Rectangle, targets: Rectangle];

/** The four sides of a block of quads, each along its own line, and then all that lies between them. */
function passesOf({ x, y, width, height }: Rectangle): Pass[] {
  const alongRow = (row: number): Pass => [
    { x: x + CORNER, y: row, width: width + 1 - 2 * CORNER, height: 1 },
    { x, y: row, width: width + 1, height: 1 },
  ];
  const alongColumn = (column: number): Pass => [
    { x: column, y: y + CORNER, width: 1, height: height + 1 - 2 * CORNER },
    { x: column, y, width: 1, height: height + 1 },
  ];
  const inside: Pass = [
    { x: x + 1, y: y + 1, width: width - 1, height: height - 1 },
    { x, y, width: width + 1, height: height + 1 },
  ];
  return [alongRow(y), alongRow(y + height), alongColumn(x), alongColumn(x + width), inside];
}

function maskOf({ x, y, width, height }: Rectangle, points: GridPoints): Uint8Array {
  const mask = new Uint8Array(points.valid.length);
  for (let row = y; row < y + height; row++) mask.fill(1, row * points.width + x, row * points.width + x + width);
  return mask;
}

/**
 * Works in rounds until nothing more can go. The neighbours of a removed vertex wait for the next round, so that faces
 * grow evenly, and only they are worth another try.
 */
function runPass(collapser: Collapser, points: GridPoints, pass: Pass, context: TaskContext): void {
  const [removable, targets] = pass.map((area) => maskOf(area, points));
  const allowed = (cell: number): boolean => targets[cell] === 1;
  const waiting = removable.slice();
  const changed = new Uint8Array(removable.length);
  const first = pass[0].y * points.width;
  const end = first + pass[0].height * points.width;
  for (let removed = 1; removed > 0;) {
    context.throwIfCancelled();
    removed = 0;
    for (let cell = first; cell < end; cell++) {
      if (waiting[cell] === 0 || changed[cell] === 1 || !collapser.remove(cell, allowed)) continue;
      removed++;
      const { from, to, size } = collapser;
      for (let n = 0; n < size; n++) {
        changed[from[n]] = removable[from[n]];
        changed[to[n]] = removable[to[n]];
      }
    }
    waiting.set(changed);
    changed.fill(0);
  }
}

/**
 * The faces of a block of quads, with as few vertices as the limits allow. `faces` also covers the quads around the
 * block. A side is thinned first, from the quads along it alone, so the block beyond it comes to the same result and
 * no crack opens between them.
 */
export function simplifyBlock(
  points: GridPoints,
  faces: Uint32Array,
  block: Rectangle,
  limits: Limits,
  context: TaskContext,
): Uint32Array {
  const collapser = new Collapser(points, faces, limits);
  for (const pass of passesOf(block)) runPass(collapser, points, pass, context);
  const inBlock = maskOf({ ...block, width: block.width + 1, height: block.height + 1 }, points);
  const kept = new Uint32Array(faces.length);
  const left = collapser.faces;
  let count = 0;
  for (let at = 0; at < left.length; at += 3) {
    if (left[at] < 0 || !inBlock[left[at]] || !inBlock[left[at + 1]] || !inBlock[left[at + 2]]) continue;
    kept.set(left.subarray(at, at + 3), count);
    count += 3;
  }
  return kept.subarray(0, count);
}
