import { ScanfoldError } from '../../errors.ts';
import { COLOR_ROLES, NORMAL_ROLES } from '../../imaging/pure/attributes.ts';
import { withSource } from '../../io/source.ts';
import type { TaskContext } from '../../jobs/task-table.ts';
import { type Column, type Field, type NumberColumn, type Role } from '../../scan/field.ts';
import type { Batch, DecodeRequest } from '../../scan/scan.ts';
import { spareColumn } from '../../scan/spare.ts';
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

function isUniform(widths: Uint32Array, width: number): boolean {
  for (let row = 0; row < widths.length; row++) if (widths[row] !== width) return false;
  return true;
}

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

const floats = (length: number): Float64Array => spareColumn('float64', length) as Float64Array;

/** x, y, z, intensity and the invalid state. */
function geometryColumns(values: Float64Array, width: number): Column[] {
  const records = values.length / width;
  const [x, y, z, intensity] = [floats(records), floats(records), floats(records), floats(records)];
  const state = spareColumn('uint8', records) as Uint8Array;
  const intensityAt = Math.min(INTENSITY_AT, width - 1);
  for (let i = 0, at = 0; i < records; i++, at += width) {
    x[i] = values[at];
    y[i] = values[at + 1];
    z[i] = values[at + 2];
    intensity[i] = values[at + intensityAt];
    state[i] = isPoint(values, at) ? 0 : NO_RETURN;
  }
  return [x, y, z, intensity, state];
}

function floatTriple(values: Float64Array, width: number, position: number): Column[] {
  const records = values.length / width;
  const [a, b, c] = [floats(records), floats(records), floats(records)];
  for (let i = 0, at = position; i < records; i++, at += width) {
    a[i] = values[at];
    b[i] = values[at + 1];
    c[i] = values[at + 2];
  }
  return [a, b, c];
}

function wholeColors(values: Float64Array, width: number, field: Field, context: TaskContext): Column[] {
  const records = values.length / width;
  const [red, green, blue] = COLOR_ROLES.map(() => spareColumn(field.storage, records) as NumberColumn);
  const white = Number(field.maximum);
  let allFit = true;
  const nearest = (level: number): number => Math.min(white, Math.max(0, Math.round(level)));
  for (let i = 0, at = COLOR_AT; i < records; i++, at += width) {
    const r = values[at];
    const g = values[at + 1];
    const b = values[at + 2];
    const fits = (r & white) === r && (g & white) === g && (b & white) === b;
    allFit &&= fits;
    red[i] = fits ? r : nearest(r);
    green[i] = fits ? g : nearest(g);
    blue[i] = fits ? b : nearest(b);
  }
  if (!allFit)
    context.warn(`a few colours are not whole numbers from 0 to ${white} like the rest; they are rounded to those`);
  return [red, green, blue];
}

/** Records run column by column. */
function indexColumn(field: Field, first: number, records: number, rows: number): Column {
  const column = spareColumn(field.storage, records) as NumberColumn;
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
  const byRole = new Map<Role | undefined, Column>();
  const fill = (roles: readonly Role[], make: (field: Field) => Column[]): void => {
    const field = wanted.find(({ role }) => role && roles.includes(role));
    if (field) make(field).forEach((column, at) => byRole.set(roles[at], column));
  };
  fill(['x', 'y', 'z', 'intensity', 'invalid'], () => geometryColumns(values(), width));
  fill(COLOR_ROLES, (field) =>
    field.storage === 'float64' ? floatTriple(values(), width, COLOR_AT) : wholeColors(values(), width, field, context),
  );
  fill(NORMAL_ROLES, () => floatTriple(values(), width, NORMAL_AT));
  for (const role of ['row', 'column'] as const) fill([role], (field) => [indexColumn(field, first, records, rows)]);
  return { first, records, columns: new Map(wanted.map(({ name, role }) => [name, byRole.get(role) as Column])) };
}
