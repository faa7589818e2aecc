import type { TaskContext } from '../../base/jobs/task.ts';
import { pointFields, pointsOf, type Points } from '../../scan/points.ts';
import type { Raster } from '../../scan/raster/raster.ts';
import { TILE_SIZE } from '../../scan/raster/runs.ts';
import { POINT, readWindow, type Rectangle } from '../../scan/raster/window.ts';

/** The pixels `first`, `first + step` and so on. */
interface Axis {
  first: number;
  step: number;
  count: number;
}

/** The cells of an upright raster that can become vertices: every Nth column and row. */
export interface Lattice {
  raster: Raster;
  columns: Axis;
  rows: Axis;
  /** The first column follows the last. Column `count` is then column 0 again, and column -1 the last. */
  closed: boolean;
}

/** Quads a block: enough to make its rim cheap, few enough to keep a block's text at a few tens of megabytes. */
const BLOCK_WIDTH = 500;
const BLOCK_HEIGHT = 245;
/** The side of the largest window that is read at once. */
const LONGEST_READ = 2 * TILE_SIZE;

/** Counts from the scan's first row or column, which a flipped image has at its far end. */
function axisOf(pixels: number, step: number, flipped: boolean): Axis {
  return { first: flipped ? (pixels - 1) % step : 0, step, count: Math.ceil(pixels / step) };
}

/** The columns of pixels that meet where a scan closes the circle. Any beyond them are empty. */
export interface Seam {
  first: number;
  last: number;
}

export function latticeOf(raster: Raster, step: number, seam: Seam | null): Lattice {
  const { first, last } = seam ?? { first: 0, last: raster.width - 1 };
  const columns = axisOf(last - first + 1, step, raster.layout.flipX);
  const rows = axisOf(raster.height, step, raster.layout.flipY);
  return {
    raster,
    columns: { ...columns, first: first + columns.first },
    rows,
    closed: seam !== null && columns.count > 2,
  };
}

const pixelOf = ({ first, step }: Axis, index: number): number => first + index * step;

/** The centre of a column's pixels in the panorama, from 0 to 1. Beyond the seam it goes on above 1. */
export function uOfColumn({ raster, columns }: Lattice, column: number): number {
  const turns = Math.floor(column / columns.count);
  return turns + (pixelOf(columns, column - turns * columns.count) + 0.5) / raster.width;
}

/** From 0 at the bottom of the panorama to 1 at its top. */
export const vOfRow = ({ raster, rows }: Lattice, row: number): number =>
  1 - (pixelOf(rows, row) + 0.5) / raster.height;

function splitEvenly(length: number, longest: number): [start: number, length: number][] {
  const parts = Math.ceil(length / longest);
  const startOf = (part: number): number => Math.round((part * length) / parts);
  return Array.from({ length: parts }, (_, part) => [startOf(part), startOf(part + 1) - startOf(part)]);
}

/** Rectangles of quads that cover the lattice, row by row. Neighbours share the line of cells between them. */
export function blocksOf({ columns, rows, closed }: Lattice): Rectangle[] {
  const across = splitEvenly(closed ? columns.count : columns.count - 1, BLOCK_WIDTH);
  return splitEvenly(rows.count - 1, BLOCK_HEIGHT).flatMap(([y, height]) =>
    across.map(([x, width]) => ({ x, y, width, height })),
  );
}

/** Cells that one window can give: `count` of them, from `pixel` in the raster to `at` in the result. */
interface Stretch {
  pixel: number;
  at: number;
  count: number;
}

function stretchesOf(axis: Axis, start: number, length: number, wraps: boolean): Stretch[] {
  const stretches: Stretch[] = [];
  for (let at = wraps ? 0 : Math.max(0, -start); at < length;) {
    const index = wraps ? (((start + at) % axis.count) + axis.count) % axis.count : start + at;
    const count = Math.min(length - at, axis.count - index, Math.ceil(LONGEST_READ / axis.step));
    if (count <= 0) break;
    stretches.push({ pixel: pixelOf(axis, index), at, count });
    at += count;
  }
  return stretches;
}

function keepPoints(state: Uint8Array, valid: Uint8Array): void {
  for (let cell = 0; cell < state.length; cell++) if (state[cell] !== POINT) valid[cell] = 0;
}

/** The points of a rectangle of the lattice, in the scan's own frame. The rectangle may reach past the lattice. */
export function readLattice(lattice: Lattice, area: Rectangle, context: TaskContext): Points {
  const { raster, columns, rows, closed } = lattice;
  const { step } = columns;
  const fields = pointFields(raster.fields);
  if (step === 1 && !(closed && (area.x < 0 || area.x + area.width > columns.count))) {
    const window = readWindow(raster, { ...area, x: area.x + columns.first }, { fields });
    const points = pointsOf(fields, window);
    keepPoints(window.state, points.valid);
    return points;
  }
  const [x, y, z] = [0, 1, 2].map(() => new Float64Array(area.width * area.height));
  const valid = new Uint8Array(x.length);
  for (const down of stretchesOf(rows, area.y, area.height, false)) {
    for (const across of stretchesOf(columns, area.x, area.width, closed)) {
      context.throwIfCancelled();
      const [width, height] = [across, down].map(({ count }) => (count - 1) * step + 1);
      const window = readWindow(raster, { x: across.pixel, y: down.pixel, width, height }, { fields });
      const { state } = window;
      const { x: fromX, y: fromY, z: fromZ } = pointsOf(fields, window);
      for (let row = 0; row < down.count; row++) {
        let from = row * step * width;
        for (let to = (down.at + row) * area.width + across.at, end = to + across.count; to < end; to++, from += step) {
          if (state[from] !== POINT) continue;
          x[to] = fromX[from];
          y[to] = fromY[from];
          z[to] = fromZ[from];
          valid[to] = 1;
        }
      }
    }
  }
  return { x, y, z, valid };
}
