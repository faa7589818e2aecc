// Gives records their cells.
import type { TaskContext } from '../../base/jobs/task.ts';
import { cellFields } from '../../scan/cells.ts';
import { newColumn, type Field, type NumberColumn } from '../../scan/field.ts';
import type { Grid } from '../../scan/grid.ts';
import { readPart, type Derived } from '../../scan/parts.ts';
import { pointFields } from '../../scan/points.ts';
import { columnOf, type Batch, type DecodeRequest, type Part } from '../../scan/scan.ts';
import { placeOnLattice, type Lattice } from './lattice.ts';
import { borrowPoints, withPoints } from './sample.ts';

export interface Counting {
  part: Part;
  lattice: Lattice;
  /** Where nearly all points are known to lie, and a bit for each of its cells, column by column. */
  area: Grid;
  taken: Int32Array;
}

function bitsIn(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** The cells that a part's points span, and how many cells they are the first to fill. */
export function countCells(
  { part, lattice, area, taken }: Counting,
  context: TaskContext,
): Promise<{ grid: Grid | null; filled: number }> {
  return withPoints(part, context, (points) => {
    placeOnLattice(lattice, points);
    const { x, y, valid } = points;
    let [left, right, bottom, top] = [Infinity, -Infinity, Infinity, -Infinity];
    let [filled, open, bits] = [0, 0, 0];
    for (let i = 0; i < valid.length; i++) {
      if (valid[i] === 0) continue;
      const column = Math.floor(x[i] + 0.5);
      const row = Math.floor(y[i] + 0.5);
      if (column < left) left = column;
      if (column > right) right = column;
      if (row < bottom) bottom = row;
      if (row > top) top = row;
      const u = column - area.firstColumn;
      const v = row - area.firstRow;
      if (u < 0 || u >= area.columns || v < 0 || v >= area.rows) filled++;
      else {
        const cell = u * area.rows + v;
        if (cell >>> 5 !== open) {
          filled += bitsIn(bits & ~Atomics.or(taken, open, bits));
          open = cell >>> 5;
          bits = 0;
        }
        bits |= 1 << (cell & 31);
      }
    }
    filled += bitsIn(bits & ~Atomics.or(taken, open, bits));
    const grid = { firstColumn: left, firstRow: bottom, columns: right - left + 1, rows: top - bottom + 1 };
    return { grid: left <= right ? grid : null, filled };
  });
}

export interface Regridding {
  lattice: Lattice;
  /** The lattice's cells that become the grid, from 0. */
  span: Grid;
  /** The new column and row. */
  indices: Field[];
  /** The names that the scan's former column and row go on under. */
  former: string[];
}

/** A miss has no direction. Between two points of one column it takes the cell that they leave; others are spread out. */
function placeMisses(columns: NumberColumn, rows: NumberColumn, valid: Uint8Array, first: number, span: Grid): void {
  for (let start = valid.indexOf(0); start >= 0;) {
    const found = valid.indexOf(1, start);
    const end = found < 0 ? valid.length : found;
    const step = columns[start - 1] === columns[end] ? (rows[end] - rows[start - 1]) / (end - start + 1) : 0;
    for (let i = start; i < end; i++) {
      const fits = Math.abs(step) === 1;
      columns[i] = fits ? columns[end] : Math.floor((first + i) / span.rows) % span.columns;
      rows[i] = fits ? rows[i - 1] + step : (first + i) % span.rows;
    }
    start = valid.indexOf(0, end);
  }
}

/** A decoder: the records of another part, with their cells. */
export async function withCells(request: DecodeRequest<Derived<Regridding>>, context: TaskContext): Promise<Batch> {
  const { part, settings } = request.input;
  const { lattice, span, indices, former } = settings;
  const isWanted = (name: string): boolean => request.wanted.some((field) => field.name === name);
  const placing = indices.some(({ name }) => isWanted(name));
  const renamed = cellFields(part.fields).flatMap((field, at) =>
    isWanted(former[at]) ? { field, name: former[at] } : [],
  );
  const passed = request.wanted.filter((field) => !indices.some(({ name }) => name === field.name));
  const batch = await readPart(
    part,
    [...passed, ...renamed.map(({ field }) => field), ...(placing ? pointFields(part.fields) : [])],
    context,
  );
  for (const { field, name } of renamed) batch.columns.set(name, columnOf(batch, field));
  if (!placing) return batch;
  const points = borrowPoints(part.fields, batch);
  placeOnLattice(lattice, points);
  const [columns, rows] = indices.map(({ storage }) => newColumn(storage, batch.records) as NumberColumn);
  for (let i = 0; i < batch.records; i++) {
    columns[i] = Math.floor(points.x[i] + 0.5) - span.firstColumn;
    rows[i] = Math.floor(points.y[i] + 0.5) - span.firstRow;
  }
  placeMisses(columns, rows, points.valid, batch.first, span);
  batch.columns.set(indices[0].name, columns).set(indices[1].name, rows);
  return batch;
}
