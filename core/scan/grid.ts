import { ScanfoldError, type Place } from '../base/errors.ts';

/** The rectangle of cells that a scanner measured. Indices need not start at 0. */
export interface Grid {
  columns: number;
  rows: number;
  firstColumn: number;
  firstRow: number;
}

export const MAX_GRID_SIDE = 2 ** 20;
export const MAX_GRID_CELLS = 2 ** 32;
/** A grid larger than this must have a record in at least one of every `MAX_CELLS_PER_RECORD` cells. */
const FREE_GRID_CELLS = 2 ** 26;
const MAX_CELLS_PER_RECORD = 1000;

function excessOf({ columns, rows }: Grid, records: number): string | null {
  const allowed = Math.min(MAX_GRID_CELLS, Math.max(FREE_GRID_CELLS, records * MAX_CELLS_PER_RECORD));
  if (columns <= MAX_GRID_SIDE && rows <= MAX_GRID_SIDE && columns * rows <= allowed) return null;
  const limit = `${MAX_GRID_SIDE} a side and ${allowed} cells for ${records} records`;
  return `a grid of ${columns} x ${rows} cells is over the limit of ${limit}`;
}

/** Refuses a grid whose images would be out of all proportion to the records that fill them. */
export function checkGridSize(grid: Grid, records: number, place: Place): void {
  const excess = excessOf(grid, records);
  if (excess) throw new ScanfoldError('limit', excess, place);
}

export function gridContains(outer: Grid, inner: Grid): boolean {
  return (
    inner.firstColumn >= outer.firstColumn &&
    inner.firstRow >= outer.firstRow &&
    inner.firstColumn + inner.columns <= outer.firstColumn + outer.columns &&
    inner.firstRow + inner.rows <= outer.firstRow + outer.rows
  );
}

/** The smallest grid that holds all of these, or null for none. */
export function enclosingGrid(grids: readonly (Grid | null)[]): Grid | null {
  return grids.reduce((a, b) => {
    if (!a || !b) return a ?? b;
    const firstColumn = Math.min(a.firstColumn, b.firstColumn);
    const firstRow = Math.min(a.firstRow, b.firstRow);
    return {
      columns: Math.max(a.firstColumn + a.columns, b.firstColumn + b.columns) - firstColumn,
      rows: Math.max(a.firstRow + a.rows, b.firstRow + b.rows) - firstRow,
      firstColumn,
      firstRow,
    };
  }, null);
}

/** More than a scanner has returns: such a row and column number something else. */
const MAX_POINTS_PER_CELL = 16;

/** The grid that the rows and columns of some records span, or why they make none. */
export function measuredGridOf(grid: Grid, records: number): { grid: Grid | null; gridlessReason?: string } {
  const crowded = records > MAX_POINTS_PER_CELL * grid.columns * grid.rows;
  const excess = excessOf(grid, records);
  const gridlessReason = excess
    ? `its rows and columns make none: ${excess}`
    : crowded && 'too many points share each row and column';
  return gridlessReason ? { grid: null, gridlessReason } : { grid };
}
