import type { TaskContext } from '../../base/jobs/task.ts';
import { unpackChannel } from '../../scan/attributes/packed-color.ts';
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

/** A property that holds a whole colour, and the fields that stand for it, each with the place of its bits. */
export interface PackedColor {
  property: string;
  shifts: Map<string, number>;
}

interface PointsInput {
  ref: SpanRef;
  arrangement?: Arrangement;
  packed?: PackedColor;
}

export const pointParts = (
  refs: readonly SpanRef[],
  fields: Field[],
  arrangement?: Arrangement,
  packed?: PackedColor,
): Part[] =>
  refs.map((ref) => ({
    first: ref.span.first,
    records: ref.span.rows,
    fields,
    decoder: { task: 'ply.decodePoints', input: { ref, arrangement, packed } satisfies PointsInput },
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
  const { ref, arrangement, packed } = input;
  const propertyOf = ({ name }: Field): string => (packed?.shifts.has(name) ? packed.property : name);
  const stored = borrowSpan(ref, context, wanted.filter(({ implied }) => !implied).map(propertyOf));
  const columnOf = (field: Field): Column => {
    if (field.implied && arrangement) return impliedColumn(field, arrangement, first, records);
    const [values, shift] = [arrayIn(stored, propertyOf(field)), packed?.shifts.get(field.name)];
    return shift === undefined ? values : unpackChannel(values, shift, ref.format === 'ascii');
  };
  return { first, records, columns: new Map(wanted.map((field) => [field.name, columnOf(field)])) };
}
