import { ScanfoldError } from '../../../base/errors.ts';
import { LF, SPACE } from '../../../scan/text/characters.ts';
import { TextWriter } from '../../../scan/text/writer.ts';
import { encodeBinary } from './binary-write.ts';
import { isList, newArray, TYPE_NAMES, valuesOf, type PlyColumn, type PlyFormat, type PlyProperty } from './model.ts';

/** Rows as they stand in a file. */
export interface EncodedRows {
  rows: number;
  bytes: Uint8Array;
}

function encodeAscii(columns: readonly PlyColumn[], count: number): Uint8Array {
  const arrays = columns.map(valuesOf);
  const lists = columns.map((column) => (isList(column) ? column.offsets : null));
  const singles = arrays.map((array) => array instanceof Float32Array);
  const writer = new TextWriter(arrays.reduce((sum, array) => sum + 3 * array.byteLength + array.length, count));
  for (let row = 0; row < count; row++) {
    for (let i = 0; i < arrays.length; i++) {
      const offsets = lists[i];
      const from = offsets ? offsets[row] : row;
      const to = offsets ? offsets[row + 1] : row + 1;
      if (offsets) writer.number(to - from);
      for (let at = from; at < to; at++) {
        if (offsets) writer.byte(SPACE);
        if (singles[i]) writer.float32(arrays[i][at]);
        else writer.number(arrays[i][at]);
      }
      writer.byte(i + 1 < arrays.length ? SPACE : LF);
    }
  }
  return writer.bytes().slice();
}

function checkLengths({ name, lengthType }: PlyProperty, column: PlyColumn, first: number): void {
  if (!lengthType || !isList(column)) return;
  const stored = newArray(lengthType, 1);
  for (let row = 0; row + 1 < column.offsets.length; row++) {
    const length = (stored[0] = column.offsets[row + 1] - column.offsets[row]);
    if (stored[0] === length) continue;
    const reason = `a list of ${length} items is too long for its length type ${TYPE_NAMES[lengthType]}`;
    throw new ScanfoldError('unsupported', reason, { row: first + row, property: name });
  }
}

/** `columns[i]` holds `rows` rows of `properties[i]`, in that property's type. Errors count rows from `first`. */
export function encodeRows(
  format: PlyFormat,
  properties: readonly PlyProperty[],
  columns: readonly PlyColumn[],
  rows: number,
  first = 0,
): EncodedRows {
  properties.forEach((property, at) => checkLengths(property, columns[at], first));
  const little = format === 'binary_little_endian';
  return {
    rows,
    bytes: format === 'ascii' ? encodeAscii(columns, rows) : encodeBinary(properties, columns, rows, little),
  };
}
