import { bytesPerValue } from '../../../scan/field.ts';
import { binaryRows, writerFrom } from './binary-values.ts';
import { isList, leastRowBytes, newArray, valuesOf, type PlyColumn, type PlyProperty } from './model.ts';

/** `columns[i]` holds `count` rows of `properties[i]`, in that property's type. */
export function encodeBinary(
  properties: readonly PlyProperty[],
  columns: readonly PlyColumn[],
  count: number,
  little: boolean,
): Uint8Array {
  const stride = leastRowBytes(properties);
  const lists = columns.filter(isList);
  const cursors = new Uint32Array(lists.length ? count : 0);
  let size = lists.length ? 0 : count * stride;
  for (let row = 0; row < cursors.length; row++) {
    cursors[row] = size;
    size += stride;
    for (const { values, offsets } of lists) size += (offsets[row + 1] - offsets[row]) * values.BYTES_PER_ELEMENT;
  }
  const bytes = new Uint8Array(size);
  const rows = binaryRows(bytes, little);

  // The cursors skip the items of lists; `at` is the rest of the way into a row, which all rows share.
  let at = 0;
  properties.forEach(({ type, lengthType = type }, i) => {
    const column = columns[i];
    const leading = isList(column) ? newArray(lengthType, count) : column;
    if (isList(column))
      for (let row = 0; row < count; row++) leading[row] = column.offsets[row + 1] - column.offsets[row];
    const writeLeading = writerFrom(rows, lengthType, leading);
    if (lists.length === 0) writeLeading(at, stride, 0, 1, count);
    else for (let row = 0; row < count; row++) writeLeading(cursors[row] + at, 0, row, 0, 1);
    at += bytesPerValue(lengthType);
    if (!isList(column)) return;
    const writeItems = writerFrom(rows, type, valuesOf(column));
    const itemSize = bytesPerValue(type);
    for (let row = 0; row < count; row++) {
      writeItems(cursors[row] + at, itemSize, column.offsets[row], 1, leading[row]);
      cursors[row] += leading[row] * itemSize;
    }
  });
  return bytes;
}
