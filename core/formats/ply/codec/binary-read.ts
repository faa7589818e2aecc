import { bytesPerValue } from '../../../scan/field.ts';
import { columnRoom, gatherInKernel } from './binary-kernel.ts';
import { readerInto, valueAt, type BinaryRows } from './binary-values.ts';
import type { Span } from './body.ts';
import { evenOffsets } from './columns.ts';
import { newArray, type Columns, type PlyArray, type PlyProperty, type PlyType } from './model.ts';

function gather(rows: BinaryRows, at: number, count: number, type: PlyType, values: PlyArray): void {
  const read = readerInto(rows, type, values);
  const [stride, size, length] = [rows.view.byteLength / count, values.BYTES_PER_ELEMENT, values.length / count];
  if (length <= count) for (let item = 0; item < length; item++) read(at + item * size, stride, item, length, count);
  else for (let row = 0; row < count; row++) read(at + row * stride, size, row * length, 1, length);
}

/** Rows of one size, whose lists have the given lengths: each property is gathered by one tight loop. */
function decodeEven(
  rows: BinaryRows,
  count: number,
  lengths: readonly number[],
  properties: readonly PlyProperty[],
  wanted: ReadonlySet<string>,
): Columns {
  const columns: Columns = new Map();
  const room = columnRoom(rows);
  let at = 0;
  let list = 0;
  for (const { name, type, lengthType } of properties) {
    const size = bytesPerValue(type);
    const length = lengthType ? lengths[list++] : 1;
    if (lengthType) at += bytesPerValue(lengthType);
    if (wanted.has(name)) {
      const values = room(type, count * length) as PlyArray;
      if (!gatherInKernel(rows, at, count, values)) gather(rows, at, count, type, values);
      columns.set(name, lengthType ? { values, offsets: evenOffsets(count, length) } : values);
    }
    at += length * size;
  }
  return columns;
}

/** Rows of any size. The first walk finds where each row starts; then all rows step through the properties together. */
function decodeUneven(
  rows: BinaryRows,
  count: number,
  properties: readonly PlyProperty[],
  wanted: ReadonlySet<string>,
): Columns {
  const sizes = properties.map(({ type }) => bytesPerValue(type));
  const leads = properties.map(({ lengthType }) => (lengthType ? bytesPerValue(lengthType) : 0));
  const cursors = new Uint32Array(count);
  for (let row = 0, at = 0; row < count; row++) {
    cursors[row] = at;
    for (let i = 0; i < properties.length; i++) {
      const { lengthType } = properties[i];
      at += leads[i] + sizes[i] * (lengthType ? valueAt(rows, lengthType, at) : 1);
    }
  }
  const columns: Columns = new Map();
  properties.forEach(({ name, type, lengthType }, i) => {
    const offsets = new Uint32Array(count + 1);
    for (let row = 0; row < count; row++) {
      offsets[row + 1] = offsets[row] + (lengthType ? valueAt(rows, lengthType, cursors[row]) : 1);
    }
    const values = wanted.has(name) ? newArray(type, offsets[count]) : null;
    const read = values && readerInto(rows, type, values);
    for (let row = 0; row < count; row++) {
      const length = offsets[row + 1] - offsets[row];
      read?.(cursors[row] + leads[i], sizes[i], offsets[row], 1, length);
      cursors[row] += leads[i] + length * sizes[i];
    }
    if (values) columns.set(name, lengthType ? { values, offsets } : values);
  });
  return columns;
}

/** `rows` holds exactly the span, whose list lengths the index has checked. */
export function decodeBinary(
  rows: BinaryRows,
  span: Span,
  properties: readonly PlyProperty[],
  wanted: ReadonlySet<string>,
): Columns {
  return span.lengths
    ? decodeEven(rows, span.rows, span.lengths, properties, wanted)
    : decodeUneven(rows, span.rows, properties, wanted);
}

/** For an array of doubles that has been filled with the bits of 64-bit integers. */
export function integersToDoubles(array: PlyArray, signed: boolean): void {
  const integers = new (signed ? BigInt64Array : BigUint64Array)(
    array.buffer as ArrayBuffer,
    array.byteOffset,
    array.length,
  );
  for (let i = 0; i < array.length; i++) array[i] = Number(integers[i]);
}
