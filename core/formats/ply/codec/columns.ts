import { ScanfoldError } from '../../../base/errors.ts';
import {
  isList,
  newArray,
  rowCount,
  valuesOf,
  type Columns,
  type PlyArray,
  type PlyColumn,
  type PlyList,
  type PlyProperty,
} from './model.ts';

const MAX_COLUMN_BYTES = 2 ** 32 - 1;

/** The offsets of `rows` lists that all have the same length. */
export function evenOffsets(rows: number, length: number): Uint32Array {
  const offsets = new Uint32Array(rows + 1);
  for (let row = 1; row <= rows; row++) offsets[row] = row * length;
  return offsets;
}

/** The rows from `from` up to `to`, sharing their values with `column`. */
export function sliceColumn(column: PlyColumn, from: number, to: number): PlyColumn {
  if (!isList(column)) return column.subarray(from, to);
  const offsets = column.offsets.subarray(from, to + 1);
  const start = offsets[0];
  return {
    values: column.values.subarray(start, offsets[offsets.length - 1]),
    offsets: offsets.map((offset) => offset - start),
  };
}

/** Joins pieces whose lists start at offset 0. */
export function joinColumns(property: PlyProperty, pieces: readonly PlyColumn[]): PlyColumn {
  if (pieces.length === 1) return pieces[0];
  const total = (measure: (piece: PlyColumn) => number): number => pieces.reduce((sum, each) => sum + measure(each), 0);
  if (total((piece) => valuesOf(piece).byteLength) > MAX_COLUMN_BYTES) {
    throw new ScanfoldError('limit', 'over 4 GiB do not fit one array; read in batches', { property: property.name });
  }
  const length = total((piece) => valuesOf(piece).length);
  const values = newArray(property.type, length);
  const offsets = new Uint32Array(property.lengthType ? total(rowCount) + 1 : 0);
  let filled = 0;
  let row = 0;
  for (const piece of pieces) {
    values.set(valuesOf(piece), filled);
    if (isList(piece)) for (let i = 1; i < piece.offsets.length; i++) offsets[++row] = filled + piece.offsets[i];
    filled += valuesOf(piece).length;
  }
  return property.lengthType ? { values, offsets } : values;
}

export function columnIn(columns: Columns, name: string): PlyColumn {
  const column = columns.get(name);
  if (!column) throw new Error(`The property ${name} was not decoded.`);
  return column;
}

export const arrayIn = (columns: Columns, name: string): PlyArray => valuesOf(columnIn(columns, name));

export const listIn = (columns: Columns, name: string): PlyList => columnIn(columns, name) as PlyList;

/** The given rows, in the given order, in new arrays. */
export function pickRows(column: PlyColumn, rows: Uint32Array): PlyColumn {
  const source = valuesOf(column);
  const like = (length: number): PlyArray => new (source.constructor as new (length: number) => PlyArray)(length);
  if (!isList(column)) {
    const picked = like(rows.length);
    for (let i = 0; i < rows.length; i++) picked[i] = source[rows[i]];
    return picked;
  }
  const offsets = new Uint32Array(rows.length + 1);
  rows.forEach((row, i) => (offsets[i + 1] = offsets[i] + column.offsets[row + 1] - column.offsets[row]));
  const values = like(offsets[rows.length]);
  rows.forEach((row, i) => {
    for (let from = column.offsets[row], to = offsets[i]; to < offsets[i + 1];) values[to++] = source[from++];
  });
  return { values, offsets };
}

/** The numbers of the rows that pass a test. */
export function rowsWhere(count: number, passes: (row: number) => boolean): Uint32Array {
  const rows = new Uint32Array(count);
  let found = 0;
  for (let row = 0; row < count; row++) if (passes(row)) rows[found++] = row;
  return rows.subarray(0, found);
}
