import type { TaskContext } from '../../base/jobs/task.ts';
import { newColumn, type Column, type Field } from '../../scan/field.ts';
import type { Batch, DecodeRequest, Part } from '../../scan/scan.ts';
import type { SpanRef } from './codec/body.ts';
import { arrayIn } from './codec/columns.ts';
import { borrowSpan } from './codec/read.ts';

/** The cells of vertices that store no row and column. Cells are numbered row by row. */
export interface Arrangement {
  columns: number;
  /** The cell of each vertex, in shared memory. Without it, vertex n lies in cell n. */
  cells?: Uint32Array;
}

interface PointsInput {
  ref: SpanRef;
  arrangement?: Arrangement;
}

export const pointParts = (refs: readonly SpanRef[], fields: Field[], arrangement?: Arrangement): Part[] =>
  refs.map((ref) => ({
    first: ref.span.first,
    records: ref.span.rows,
    fields,
    decoder: { task: 'ply.decodePoints', input: { ref, arrangement } satisfies PointsInput },
  }));

function impliedColumn(field: Field, { columns, cells }: Arrangement, first: number, records: number): Column {
  const indices = newColumn(field.storage, records);
  for (let i = 0; i < records; i++) {
    const cell = cells ? cells[first + i] : first + i;
    indices[i] = field.role === 'row' ? Math.floor(cell / columns) : cell % columns;
  }
  return indices;
}

export function decodePoints(request: DecodeRequest<PointsInput>, context: TaskContext): Batch {
  const { input, first, records, wanted } = request;
  const names = wanted.flatMap(({ name, implied }) => (implied ? [] : name));
  const stored = borrowSpan(input.ref, context, names);
  const columnOf = (field: Field): Column =>
    field.implied && input.arrangement
      ? impliedColumn(field, input.arrangement, first, records)
      : arrayIn(stored, field.name);
  return { first, records, columns: new Map(wanted.map((field) => [field.name, columnOf(field)])) };
}
