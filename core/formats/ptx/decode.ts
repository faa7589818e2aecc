import { ScanfoldError } from '../../errors.ts';
import { withSource } from '../../io/source.ts';
import type { TaskContext } from '../../jobs/task-table.ts';
import { newColumn, type Column, type Field, type NumberColumn } from '../../scan/field.ts';
import type { Batch, DecodeRequest } from '../../scan/scan.ts';
import { INTENSITY_AT, LINE_ROLES, unknownWidth } from './content.ts';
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

function isUniform(widths: Uint32Array, width: number): boolean {
  for (let row = 0; row < widths.length; row++) if (widths[row] !== width) return false;
  return true;
}

/** The values with exactly `width` in each row. Only misses may have another number; what they lack is 0. */
function evenRows({ values, widths, lineOf }: Lines, width: number, context: TaskContext): Float64Array {
  if (isUniform(widths, width)) return values;
  const even = new Float64Array(widths.length * width);
  for (let row = 0, at = 0; row < widths.length; at += widths[row++]) {
    const found = widths[row];
    if (found < INTENSITY_AT || found > LINE_ROLES.length) throw unknownWidth(found, lineOf(row));
    if (found !== width && isPoint(values, at)) {
      const reason = `the line has ${valueCount(found)}, but the scan's other points have ${width}`;
      throw new ScanfoldError('damaged', reason, { line: lineOf(row) });
    }
    for (let n = 0; n < found; n++) {
      if (n < width) even[row * width + n] = values[at + n];
      else if (values[at + n] !== 0) context.warn('some misses have more values than the points; those are dropped');
    }
  }
  return even;
}

function floatColumn(values: Float64Array, width: number, position: number): Float64Array {
  const column = new Float64Array(values.length / width);
  for (let i = 0, at = position; i < column.length; i++, at += width) column[i] = values[at];
  return column;
}

function colorColumn(
  values: Float64Array,
  width: number,
  position: number,
  field: Field,
  context: TaskContext,
): Column {
  const column = newColumn(field.storage, values.length / width) as NumberColumn;
  const white = Number(field.maximum);
  for (let i = 0, at = position; i < column.length; i++, at += width) {
    const level = values[at];
    if ((level & white) === level) column[i] = level;
    else {
      column[i] = Math.min(white, Math.max(0, Math.round(level)));
      context.warn(`a few colours are not whole numbers from 0 to ${white} like the rest; they are rounded to those`);
    }
  }
  return column;
}

function stateColumn(values: Float64Array, width: number): Uint8Array {
  const column = new Uint8Array(values.length / width);
  for (let i = 0; i < column.length; i++) if (!isPoint(values, i * width)) column[i] = NO_RETURN;
  return column;
}

/** Records run column by column. */
function indexColumn(field: Field, first: number, records: number, rows: number): Column {
  const column = newColumn(field.storage, records) as NumberColumn;
  for (let start = 0; start < records;) {
    const row = (first + start) % rows;
    const end = Math.min(records, start + rows - row);
    if (field.role === 'column') column.fill(Math.floor((first + start) / rows), start, end);
    else for (let i = start; i < end; i++) column[i] = row + i - start;
    start = end;
  }
  return column;
}

export function decode({ input, first, records, wanted }: DecodeRequest<DecodeInput>, context: TaskContext): Batch {
  const { encoding, piece, width, rows } = input;
  let parsed: Float64Array | undefined;
  const values = (): Float64Array =>
    (parsed ??= withSource(input.source, (source) => evenRows(readLines({ source, encoding }, piece), width, context)));
  const columnFor = (field: Field): Column => {
    if (field.role === 'row' || field.role === 'column') return indexColumn(field, first, records, rows);
    if (field.role === 'invalid') return stateColumn(values(), width);
    const position = LINE_ROLES.findIndex((role) => role === field.role);
    if (field.storage === 'float64') return floatColumn(values(), width, position);
    return colorColumn(values(), width, position, field, context);
  };
  return { first, records, columns: new Map(wanted.map((field) => [field.name, columnFor(field)])) };
}
