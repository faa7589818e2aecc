import { ScanfoldError } from '../base/errors.ts';
import type { Job } from '../base/jobs/job.ts';
import { distinctNames } from '../base/names.ts';
import {
  fieldsWithRoles,
  integerStorage,
  isFloat,
  realColumn,
  ROLE_NAMES,
  type Field,
  type NumberColumn,
} from './field.ts';
import { enclosingGrid, type Grid } from './grid.ts';
import { partMemory } from './parts.ts';
import { columnOf, type Batch, type Part } from './scan.ts';
import { summarise, type FieldStatistics } from './summary.ts';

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

export const boundsOfCells = (cells: Cells): Grid | null =>
  boundsOfIndices(summarise(cells.column), summarise(cells.row));

export function boundsOfIndices(columns: FieldStatistics, rows: FieldStatistics): Grid | null {
  if (columns.min === null || columns.max === null || rows.min === null || rows.max === null) return null;
  return {
    columns: columns.max - columns.min + 1,
    rows: rows.max - rows.min + 1,
    firstColumn: columns.min,
    firstRow: rows.min,
  };
}

/** The grid that the records really span. Decodes the two index fields of every part. */
export async function measureGridBounds(parts: readonly Part[], job: Job): Promise<Grid | null> {
  return enclosingGrid(await job.all('scan.gridBounds', parts, partMemory(parts)));
}

export const gridMismatchWarning = (declared: Grid, measured: Grid): string =>
  `records lie outside the declared grid of ${declared.columns} x ${declared.rows} cells; ` +
  `using the ${measured.columns} x ${measured.rows} that they span`;

/** The row and column of records whose cells follow from their order. */
export function impliedCellFields({ columns, rows }: Grid, stored: readonly Field[]): Field[] {
  const distinct = distinctNames(stored.map(({ name }) => name));
  return (['row', 'column'] as const).map((role) => {
    const maximum = (role === 'row' ? rows : columns) - 1;
    const storage = integerStorage(0, maximum);
    return { name: distinct(ROLE_NAMES[role]), role, storage, minimum: 0, maximum, implied: true };
  });
}
