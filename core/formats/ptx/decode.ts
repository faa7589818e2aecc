import { withSource } from '../../base/io/source.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import type { Column, NumberColumn } from '../../scan/field.ts';
import type { Batch, DecodeRequest } from '../../scan/scan.ts';
import { takeColumns, type Target } from '../../scan/text/columns.ts';
import { columnRoom } from '../../scan/text/kernel.ts';
import { readLines, type LineRange, type Lines } from '../../scan/text/line-ranges.ts';
import { isUniform } from '../../scan/text/rows.ts';
import { classify, type Coordinates } from '../../scan/validity.ts';
import {
  INTENSITY_AT,
  isPoint,
  LINE_ROLES,
  lineRoles,
  unevenLine,
  unknownWidth,
  WITHOUT_INTENSITY,
} from './content.ts';
import type { PtxFile } from './layout.ts';

export interface DecodeInput extends PtxFile {
  lineRange: LineRange;
  /** Values in the line of a point. */
  width: number;
  /** Of the grid. */
  rows: number;
}

/** The invalid state of a record that has no direction either. */
const NO_RETURN = 2;
const AXES = LINE_ROLES.slice(0, INTENSITY_AT);

/** The values with exactly `width` in each row. Only misses may have another number; what they lack is 0. */
function evenRows({ values, widths, lineOf }: Lines, width: number, context: TaskContext): Float64Array {
  if (isUniform(widths, width)) return values;
  const even = new Float64Array(widths.length * width);
  let dropped = false;
  for (let row = 0, at = 0; row < widths.length; at += widths[row++]) {
    const found = widths[row];
    if (found < INTENSITY_AT || found > LINE_ROLES.length) throw unknownWidth(found, lineOf(row));
    if (found !== width && isPoint(values, at)) throw unevenLine(found, width, lineOf(row));
    // Among points without intensity, that of a miss has no place.
    const skipped = width === WITHOUT_INTENSITY && found !== width ? 1 : 0;
    for (let n = 0; n < Math.max(INTENSITY_AT, found - skipped); n++) {
      const value = values[at + n + (n < INTENSITY_AT ? 0 : skipped)];
      if (n < width) even[row * width + n] = value;
      else dropped ||= value !== 0;
    }
  }
  if (dropped) context.warn('some misses have more values than the points; those are dropped');
  return even;
}

/** Records run column by column. */
function fillIndices(column: NumberColumn, role: 'row' | 'column', first: number, rows: number): void {
  for (let start = 0; start < column.length;) {
    const row = (first + start) % rows;
    const end = Math.min(column.length, start + rows - row);
    if (role === 'column') column.fill(Math.floor((first + start) / rows), start, end);
    else if (start >= rows) column.copyWithin(start, start - rows, end - rows);
    else for (let at = start; at < end; at++) column[at] = row + at - start;
    start = end;
  }
}

/** Only colours are ever integers, and so may not fit. */
function takeValues(values: Float64Array, width: number, targets: Target[], context: TaskContext): void {
  const misfit = takeColumns(values, width, targets);
  if (misfit < 0) return;
  const white = targets.some(({ column }) => column instanceof Uint8Array) ? 255 : 65535;
  context.warn(`a few colours are not whole numbers from 0 to ${white} like the rest; they are rounded to those`);
  const red = lineRoles(width).indexOf('red');
  const isLevel = (at: number): boolean => at % width >= red && at % width < red + 3;
  const rounded = values.map((value, at) =>
    isLevel(at) ? Math.min(white, Math.max(0, Math.round(value) || 0)) : value,
  );
  takeColumns(rounded, width, targets);
}

/** The columns are borrowed. */
export function decode({ input, first, records, wanted }: DecodeRequest<DecodeInput>, context: TaskContext): Batch {
  const { encoding, lineRange, width, rows } = input;
  const room = columnRoom();
  const byRole = new Map(wanted.map(({ role, storage }) => [role, room(storage, records) as NumberColumn]));
  const states = byRole.get('invalid');
  for (const role of states ? AXES : [])
    if (!byRole.has(role)) byRole.set(role, room('float64', records) as Float64Array);
  const targets = lineRoles(width).flatMap((role, place) => {
    const column = byRole.get(role);
    return column ? { place, column } : [];
  });
  if (targets.length > 0) {
    const lines = withSource(input.source, (source) => readLines({ source, encoding }, lineRange));
    takeValues(evenRows(lines, width, context), width, targets, context);
  }
  if (states) {
    const axes = AXES.map((role) => byRole.get(role)) as Coordinates['axes'];
    classify({ axes, states: null, zeroAxes: 3 }, { validity: states as Uint8Array, point: 0, miss: NO_RETURN });
  }
  for (const role of ['row', 'column'] as const) {
    const column = byRole.get(role);
    if (column) fillIndices(column, role, first, rows);
  }
  return { first, records, columns: new Map(wanted.map(({ name, role }) => [name, byRole.get(role) as Column])) };
}
