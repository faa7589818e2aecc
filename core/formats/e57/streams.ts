import { ScanfoldError } from '../../base/errors.ts';
import {
  bytesOf,
  bytesPerValue,
  INTEGER_RANGES,
  isFloat,
  viewColumn,
  type Column,
  type Field,
  type Storage,
} from '../../scan/field.ts';
import { viewOf } from './layout.ts';
import { INT64_MAX, INT64_MIN } from './numbers.ts';
import { bitsAt, putBits } from './plain-routines.ts';
import type { Workspace } from './routines.ts';

export const integerLimits = ({ minimum, maximum }: Pick<Field, 'minimum' | 'maximum'>): [bigint, bigint] => [
  BigInt(minimum ?? INT64_MIN),
  BigInt(maximum ?? INT64_MAX),
];

/** Bits a value: integers are stored minus their minimum, in just enough. */
export function widthOf(field: Field): number {
  if (isFloat(field.storage)) return 8 * bytesPerValue(field.storage);
  const [minimum, maximum] = integerLimits(field);
  const range = maximum - minimum;
  return range <= 0xffffffffn ? 32 - Math.clz32(Number(range)) : range.toString(2).length;
}

export const streamBytes = (records: number, width: number): number => Math.ceil((records * width) / 8);

const halves = (value: bigint): [low: number, high: number] => [Number(value & 0xffffffffn), Number(value >> 32n)];

/** Works on 32-bit halves, because a BigInt for each value is many times slower. Returns the largest stored value. */
function unpackWide(view: DataView, from: number, width: number, minimum: bigint, column: Column): bigint {
  const words = new Uint32Array(column.buffer, column.byteOffset, 2 * column.length);
  const [minimumLow, minimumHigh] = halves(minimum);
  const lowWidth = Math.min(32, width);
  let largestLow = 0;
  let largestHigh = 0;
  for (let i = 0; i < column.length; i++) {
    const low = bitsAt(view, from, i * width, lowWidth);
    const high = bitsAt(view, from, i * width + lowWidth, width - lowWidth);
    if (high > largestHigh || (high === largestHigh && low > largestLow)) {
      largestLow = low;
      largestHigh = high;
    }
    words[2 * i] = low + minimumLow;
    words[2 * i + 1] = high + minimumHigh + (low + minimumLow > 0xffffffff ? 1 : 0);
  }
  return (BigInt(largestHigh) << 32n) + BigInt(largestLow);
}

export const storageLimits = (storage: Storage): [bigint, bigint] =>
  storage in INTEGER_RANGES
    ? (INTEGER_RANGES[storage as keyof typeof INTEGER_RANGES].map(BigInt) as [bigint, bigint])
    : [INT64_MIN, INT64_MAX];

export interface Unpacking {
  space: Workspace;
  records: number;
  warn(message: string): void;
}

/** The values of the stream at workspace address `from`, at `to`. Floats are stored whole, and stay where they are. */
export function unpackStream(field: Field, from: number, to: number, { space, records, warn }: Unpacking): Column {
  const { bytes, routines } = space;
  if (isFloat(field.storage)) return viewColumn(field.storage, bytes.buffer, from, records);
  const column = viewColumn(field.storage, bytes.buffer, to, records);
  const width = widthOf(field);
  const [minimum, maximum] = integerLimits(field);
  const largest =
    minimum +
    (field.storage === 'int64'
      ? unpackWide(viewOf(bytes), from, width, minimum, column)
      : BigInt(routines.unpack(from, records, width, Number(minimum), column.BYTES_PER_ELEMENT, to) >>> 0));
  if (largest <= maximum) return column;
  if (largest > storageLimits(field.storage)[1]) {
    const reason = `the value ${largest} is above the field's maximum of ${maximum}`;
    throw new ScanfoldError('damaged', reason, { property: field.name });
  }
  warn(`the field "${field.name}" has values above its declared maximum; they are kept`);
  return column;
}

function packWide(view: DataView, to: number, width: number, minimum: bigint, column: BigInt64Array): void {
  const words = new Uint32Array(column.buffer, column.byteOffset, 2 * column.length);
  const [minimumLow, minimumHigh] = halves(minimum);
  const lowWidth = Math.min(32, width);
  for (let i = 0; i < column.length; i++) {
    const low = words[2 * i] - minimumLow;
    putBits(view, to, i * width, lowWidth, low);
    putBits(view, to, i * width + lowWidth, width - lowWidth, words[2 * i + 1] - minimumHigh - (low < 0 ? 1 : 0));
  }
}

/** Writes a column as a stream at workspace address `to`. `spare` has room for four bytes a record. */
export function packStream(field: Field, column: Column, to: number, space: Workspace, spare: number): void {
  if (isFloat(field.storage)) return space.bytes.set(bytesOf(column), to);
  const width = widthOf(field);
  const [minimum] = integerLimits(field);
  if (column instanceof BigInt64Array) return packWide(viewOf(space.bytes), to, width, minimum, column);
  if (width > 8 * column.BYTES_PER_ELEMENT) {
    return packWide(viewOf(space.bytes), to, width, minimum, BigInt64Array.from(column, BigInt));
  }
  space.bytes.set(bytesOf(column), spare);
  space.routines.pack(spare, column.length, width, Number(minimum), column.BYTES_PER_ELEMENT, to);
}
