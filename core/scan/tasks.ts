import { keepingSourceOpen, withSource, type SourceRef } from '../base/io/source.ts';
import type { TaskContext } from '../base/jobs/task.ts';
import { boundsOfCells, boundsOfIndices, cellFields, cellsOf } from './cells.ts';
import type { Column, Field } from './field.ts';
import type { Grid } from './grid.ts';
import { readPart, withPart } from './parts.ts';
import { tallyOf } from './points.ts';
import { columnOf, type Batch, type DecodeRequest, type Part } from './scan.ts';
import { recycle } from './spare.ts';
import { columnStatistics, type ScanStatistics } from './statistics.ts';

export { countAtOrigin } from './origin-misses.ts';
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

export function gridBounds(part: Part, context: TaskContext): Promise<Grid | null> {
  return withPart(part, cellFields(part.fields), context, (batch) => {
    const grid = boundsOfCells(cellsOf(part.fields, batch));
    recycle(batch);
    return grid;
  });
}

function batchStatistics(fields: readonly Field[], batch: Batch): ScanStatistics {
  const statistics = fields.map((field) => columnStatistics(field, columnOf(batch, field)));
  const [columns, rows] = cellFields(fields).map((field) => statistics[fields.indexOf(field)]);
  // This refuses indices that are not whole numbers.
  if (columns) cellsOf(fields, batch);
  const tally = tallyOf(fields, batch);
  recycle(batch);
  return { fields: statistics, ...tally, grid: columns ? boundsOfIndices(columns, rows) : null };
}

export function statistics(parts: readonly Part[], context: TaskContext): Promise<ScanStatistics[]> {
  return keepingSourceOpen(async () => {
    const results: ScanStatistics[] = [];
    for (const part of parts) {
      results.push(await withPart(part, part.fields, context, (batch) => batchStatistics(part.fields, batch)));
    }
    return results;
  });
}
