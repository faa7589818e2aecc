import { ScanfoldError } from '../errors.ts';
import type { Job } from '../jobs/job.ts';
import { fieldsWithRoles, isFloat, realColumn, type Field, type NumberColumn } from './field.ts';
import { enclosingGrid, type Grid } from './grid.ts';
import { partMemory } from './parts.ts';
import { columnOf, type Batch, type Part } from './scan.ts';

/** The column and row index of each record. */
export interface Cells {
  column: NumberColumn;
  row: NumberColumn;
}

export const cellFields = (fields: readonly Field[]): Field[] => fieldsWithRoles(fields, ['column', 'row']) ?? [];

function indices(field: Field, batch: Batch): NumberColumn {
  const stored = columnOf(batch, field);
  if (!(stored instanceof BigInt64Array) && field.scale === undefined && !isFloat(field.storage)) return stored;
  const real = realColumn(field, stored);
  const bad = real.findIndex((value) => !Number.isSafeInteger(value));
  if (bad < 0) return real;
  const place = { record: batch.first + bad, property: field.name };
  throw new ScanfoldError('damaged', `${real[bad]} is not a grid index`, place);
}

export function cellsOf(fields: readonly Field[], batch: Batch): Cells {
  const [column, row] = cellFields(fields).map((field) => indices(field, batch));
  return { column, row };
}

function span(values: NumberColumn): [first: number, count: number] {
  let low = values[0];
  let high = low;
  for (let i = 1; i < values.length; i++) {
    const value = values[i];
    if (value < low) low = value;
    else if (value > high) high = value;
  }
  return [low, high - low + 1];
}

export function boundsOfCells(cells: Cells): Grid | null {
  if (cells.row.length === 0) return null;
  const [firstColumn, columns] = span(cells.column);
  const [firstRow, rows] = span(cells.row);
  return { columns, rows, firstColumn, firstRow };
}

/** The grid that the records really span. Decodes the two index fields of every part. */
export async function measureGridBounds(parts: readonly Part[], job: Job): Promise<Grid | null> {
  return enclosingGrid(await job.all('scan.gridBounds', parts, partMemory(parts)));
}

export const gridMismatchWarning = (declared: Grid, measured: Grid): string =>
  `records lie outside the declared grid of ${declared.columns} x ${declared.rows} cells; ` +
  `using the ${measured.columns} x ${measured.rows} that they span`;
