import type { ByteSource } from '../../base/io/source.ts';
import { damagedImage } from './byte-stream.ts';
import { TAG, VALUE_TYPE, VERSION } from './tiff-format.ts';

type TagName = keyof typeof TAG;

/** The tags of a TIFF's first image. Values are read when they are asked for. */
export interface TiffDirectory {
  position: number;
  bigEndian: boolean;
  /** Empty where the tag is absent. The memory is shared, so that tasks get long lists without a copy. */
  numbers(tag: TagName): Float64Array;
  text(tag: TagName): string;
}

const { byte, ascii, short, long, long8 } = VALUE_TYPE;
const INTEGER_BYTES: Record<number, number | undefined> = { [byte]: 1, [ascii]: 1, [short]: 2, [long]: 4, [long8]: 8 };
const MAX_ENTRIES = 0xffff;
const MAX_VALUES = 2 ** 24;

export function readTiffDirectory(source: ByteSource): TiffDirectory {
  const bigEndian = source.read(0, 1)[0] === 'M'.charCodeAt(0);
  const integer = (bytes: Uint8Array, start: number, size: number): number => {
    let value = 0;
    for (let i = 0; i < size; i++) value = 256 * value + bytes[start + (bigEndian ? i : size - 1 - i)];
    return value;
  };
  const integerAt = (position: number, size: number): number => integer(source.read(position, size), 0, size);
  const [countBytes, wordBytes] = integerAt(2, 2) === VERSION.big ? [8, 8] : [2, 4];
  const position = integerAt(wordBytes, wordBytes);
  const count = integerAt(position, countBytes);
  if (count > MAX_ENTRIES) throw damagedImage(`its TIFF directory claims ${count} entries`);
  const entryBytes = 4 + 2 * wordBytes;
  const table = source.read(position + countBytes, count * entryBytes);
  const entries = new Map(Array.from({ length: count }, (_, n) => [integer(table, n * entryBytes, 2), n * entryBytes]));

  const valuesOf = (tag: TagName): { bytes: Uint8Array; size: number } => {
    const entry = entries.get(TAG[tag]);
    if (entry === undefined) return { bytes: new Uint8Array(0), size: 1 };
    const size = INTEGER_BYTES[integer(table, entry + 2, 2)];
    const values = integer(table, entry + 4, wordBytes);
    if (!size || values > MAX_VALUES) throw damagedImage(`its TIFF tag ${TAG[tag]} has a wrong type or length`);
    const field = entry + 4 + wordBytes;
    const start = values * size <= wordBytes ? position + countBytes + field : integer(table, field, wordBytes);
    return { bytes: source.read(start, values * size), size };
  };
  return {
    position,
    bigEndian,
    numbers(tag) {
      const { bytes, size } = valuesOf(tag);
      const numbers = new Float64Array(new SharedArrayBuffer((8 * bytes.length) / size));
      for (let i = 0; i < numbers.length; i++) numbers[i] = integer(bytes, i * size, size);
      return numbers;
    },
    text: (tag) => Buffer.from(valuesOf(tag).bytes).toString(),
  };
}
