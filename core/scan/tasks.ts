import { withSource, type SourceRef } from '../io/source.ts';
import type { TaskContext } from '../jobs/task-table.ts';
import { cellFields, cellsOf } from './cells.ts';
import type { Column, Field } from './field.ts';
import type { Grid } from './grid.ts';
import { readPart } from './parts.ts';
import { countPoints } from './point-count.ts';
import { columnOf, type Batch, type DecodeRequest, type Part } from './scan.ts';
import { recycle } from './spare.ts';
import { columnStatistics, type ScanStatistics } from './statistics.ts';
import { summarise } from './summary.ts';

export { readBlob as blob } from './parts.ts';

export function decode(input: { part: Part; wanted: readonly Field[] }, context: TaskContext): Promise<Batch> {
  return readPart(input.part, input.wanted, context);
}

export function fromMemory({ input, first, records, wanted }: DecodeRequest<Map<string, Column>>): Batch {
  const copies = wanted.map((field) => [field.name, columnOf({ columns: input }, field).slice()] as const);
  return { first, records, columns: new Map(copies) };
}

export const copyBytes = (bytes: Uint8Array): Uint8Array => new Uint8Array(bytes);

/** The content of a blob that is a whole file. */
export const fileBytes = (file: SourceRef): Uint8Array => withSource(file, (source) => source.read(0, source.size));

function spannedGrid(fields: readonly Field[], batch: Batch): Grid | null {
  if (cellFields(fields).length === 0) return null;
  const { column, row } = cellsOf(fields, batch);
  const [columns, rows] = [summarise(column), summarise(row)];
  if (columns.min === null || columns.max === null || rows.min === null || rows.max === null) return null;
  return {
    columns: columns.max - columns.min + 1,
    rows: rows.max - rows.min + 1,
    firstColumn: columns.min,
    firstRow: rows.min,
  };
}

export async function gridBounds(part: Part, context: TaskContext): Promise<Grid | null> {
  const batch = await readPart(part, cellFields(part.fields), context);
  const grid = spannedGrid(part.fields, batch);
  recycle(batch);
  return grid;
}

export async function statistics(part: Part, context: TaskContext): Promise<ScanStatistics> {
  const batch = await readPart(part, part.fields, context);
  const fields = part.fields.map((field) => columnStatistics(field, columnOf(batch, field)));
  const result = { fields, ...countPoints(part.fields, batch), grid: spannedGrid(part.fields, batch) };
  recycle(batch);
  return result;
}
