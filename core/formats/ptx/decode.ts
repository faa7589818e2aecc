import { ScanfoldError } from '../../errors.ts';
import { COLOR_ROLES, NORMAL_ROLES } from '../../imaging/pure/attributes.ts';
import { withSource } from '../../io/source.ts';
import type { TaskContext } from '../../jobs/task-table.ts';
import type { Column, Field, NumberColumn, Role, Storage } from '../../scan/field.ts';
import type { Batch, DecodeRequest } from '../../scan/scan.ts';
import { spareColumn } from '../../scan/spare.ts';
import { isUniform } from '../../text/rows.ts';
import { COLOR_AT, INTENSITY_AT, LINE_ROLES, NORMAL_AT, unknownWidth } from './content.ts';
import type { PtxFile } from './layout.ts';
import { isPoint, readLines, valueCount, type Lines } from './lines.ts';
import type { Piece } from './pieces.ts';

export interface DecodeInput extends PtxFile {
  piece: Piece;
  /** Values in the line of a point. */
  width: number;
  /** Of the grid. */
  rows: number;
}

/** The invalid state of a record that has no direction either. */
const NO_RETURN = 2;

/** The values with exactly `width` in each row. Only misses may have another number; what they lack is 0. */
function evenRows({ values, widths, lineOf }: Lines, width: number, context: TaskContext): Float64Array {
  if (isUniform(widths, width)) return values;
  const even = new Float64Array(widths.length * width);
  let dropped = false;
  for (let row = 0, at = 0; row < widths.length; at += widths[row++]) {
    const found = widths[row];
    if (found < INTENSITY_AT || found > LINE_ROLES.length) throw unknownWidth(found, lineOf(row));
    if (found !== width && isPoint(values, at)) {
      const reason = `the line has ${valueCount(found)}, but the scan's other points have ${width}`;
      throw new ScanfoldError('damaged', reason, { line: lineOf(row) });
    }
    for (let n = 0; n < found; n++) {
      if (n < width) even[row * width + n] = values[at + n];
      else dropped ||= values[at + n] !== 0;
    }
  }
  if (dropped) context.warn('some misses have more values than the points; those are dropped');
  return even;
}

// A pass over the values costs about the same for one column as for several, so each pass fills a group of them.
// The loops stand alone in their functions: V8 throws away a compiled loop when it first reaches code behind it.

type Triple<T> = [T, T, T];

const triple = <T extends Column>(storage: Storage, records: number): Triple<T> =>
  [0, 1, 2].map(() => spareColumn(storage, records)) as Triple<T>;

function copyFloats(values: Float64Array, width: number, from: number, [a, b, c]: Triple<Float64Array>): void {
  for (let i = 0, at = from; i < a.length; i++, at += width) {
    a[i] = values[at];
    b[i] = values[at + 1];
    c[i] = values[at + 2];
  }
}

function copyGeometry(
  values: Float64Array,
  width: number,
  [x, y, z]: Triple<Float64Array>,
  intensity: Float64Array,
  state: Uint8Array,
): void {
  const intensityAt = Math.min(INTENSITY_AT, width - 1);
  for (let i = 0, at = 0; i < x.length; i++, at += width) {
    x[i] = values[at];
    y[i] = values[at + 1];
    z[i] = values[at + 2];
    intensity[i] = values[at + intensityAt];
    state[i] = isPoint(values, at) ? 0 : NO_RETURN;
  }
}

/** Returns whether the columns now hold exactly the values. */
function copyLevels(values: Float64Array, width: number, [red, green, blue]: Triple<NumberColumn>): boolean {
  let exact = true;
  for (let i = 0, at = COLOR_AT; i < red.length; i++, at += width) {
    red[i] = values[at];
    green[i] = values[at + 1];
    blue[i] = values[at + 2];
    if (red[i] !== values[at] || green[i] !== values[at + 1] || blue[i] !== values[at + 2]) exact = false;
  }
  return exact;
}

/** x, y, z, intensity and the invalid state. */
function geometryColumns(values: Float64Array, width: number): Column[] {
  const records = values.length / width;
  const axes = triple<Float64Array>('float64', records);
  const intensity = spareColumn('float64', records) as Float64Array;
  const state = spareColumn('uint8', records) as Uint8Array;
  copyGeometry(values, width, axes, intensity, state);
  return [...axes, intensity, state];
}

function floatColumns(values: Float64Array, width: number, from: number): Column[] {
  const columns = triple<Float64Array>('float64', values.length / width);
  copyFloats(values, width, from, columns);
  return columns;
}

function colorColumns(values: Float64Array, width: number, field: Field, context: TaskContext): Column[] {
  if (field.storage === 'float64') return floatColumns(values, width, COLOR_AT);
  const columns = triple<NumberColumn>(field.storage, values.length / width);
  if (copyLevels(values, width, columns)) return columns;
  const white = Number(field.maximum);
  context.warn(`a few colours are not whole numbers from 0 to ${white} like the rest; they are rounded to those`);
  copyLevels(
    values.map((level) => Math.min(white, Math.max(0, Math.round(level)))),
    width,
    columns,
  );
  return columns;
}

function countFrom(first: number, into: NumberColumn): void {
  for (let i = 0; i < into.length; i++) into[i] = first + i;
}

/** Records run column by column. */
function indexColumn(field: Field, first: number, records: number, rows: number): Column {
  const column = spareColumn(field.storage, records) as NumberColumn;
  for (let start = 0; start < records;) {
    const row = (first + start) % rows;
    const end = Math.min(records, start + rows - row);
    if (field.role === 'column') column.fill(Math.floor((first + start) / rows), start, end);
    else countFrom(row, column.subarray(start, end));
    start = end;
  }
  return column;
}

export function decode({ input, first, records, wanted }: DecodeRequest<DecodeInput>, context: TaskContext): Batch {
  const { encoding, piece, width, rows } = input;
  let parsed: Float64Array | undefined;
  const values = (): Float64Array =>
    (parsed ??= withSource(input.source, (source) => evenRows(readLines({ source, encoding }, piece), width, context)));
  const byRole = new Map<Role | undefined, Column>();
  const fill = (roles: readonly Role[], make: (field: Field) => Column[]): void => {
    const field = wanted.find(({ role }) => role && roles.includes(role));
    if (field) make(field).forEach((column, at) => byRole.set(roles[at], column));
  };
  fill(['x', 'y', 'z', 'intensity', 'invalid'], () => geometryColumns(values(), width));
  fill(COLOR_ROLES, (field) => colorColumns(values(), width, field, context));
  fill(NORMAL_ROLES, () => floatColumns(values(), width, NORMAL_AT));
  for (const role of ['row', 'column'] as const) fill([role], (field) => [indexColumn(field, first, records, rows)]);
  return { first, records, columns: new Map(wanted.map(({ name, role }) => [name, byRole.get(role) as Column])) };
}
