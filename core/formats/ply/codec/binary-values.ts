import { bytesPerValue } from '../../../scan/field.ts';
import type { PlyArray, PlyType } from './model.ts';

/** Binary rows, and the order of the bytes within their values. */
export interface BinaryRows {
  view: DataView;
  little: boolean;
}

export const binaryRows = (bytes: Uint8Array, little: boolean): BinaryRows => ({
  view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
  little,
});

export function valueAt({ view, little }: BinaryRows, type: PlyType, at: number): number {
  switch (type) {
    case 'uint8':
      return view.getUint8(at);
    case 'int32':
      return view.getInt32(at, little);
    case 'uint32':
      return view.getUint32(at, little);
    case 'int8':
      return view.getInt8(at);
    case 'int16':
      return view.getInt16(at, little);
    case 'uint16':
      return view.getUint16(at, little);
    case 'float32':
      return view.getFloat32(at, little);
    case 'float64':
      return view.getFloat64(at, little);
  }
}

/** Moves `count` values between rows, where they lie `stride` bytes apart from `at`, and an array from `index`. */
export type Mover = (at: number, stride: number, index: number, step: number, count: number) => void;

// Values move as integers of their size: three loops serve all eight types, and every NaN keeps its bits.
const as8 = (array: PlyArray): Uint8Array => new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
const as16 = (array: PlyArray): Int16Array => new Int16Array(array.buffer, array.byteOffset, array.byteLength / 2);
const as32 = (array: PlyArray): Int32Array => new Int32Array(array.buffer, array.byteOffset, array.byteLength / 4);

type Loop<Words> = (rows: BinaryRows, words: Words, ...range: Parameters<Mover>) => void;

interface Loops {
  8: Loop<Uint8Array>;
  16: Loop<Int16Array>;
  32: Loop<Int32Array>;
}

const READ: Loops = {
  8({ view }, words, at, stride, index, step, count) {
    for (let i = 0; i < count; i++, at += stride, index += step) words[index] = view.getUint8(at);
  },
  16({ view, little }, words, at, stride, index, step, count) {
    for (let i = 0; i < count; i++, at += stride, index += step) words[index] = view.getInt16(at, little);
  },
  32({ view, little }, words, at, stride, index, step, count) {
    for (let i = 0; i < count; i++, at += stride, index += step) words[index] = view.getInt32(at, little);
  },
};

const WRITE: Loops = {
  8({ view }, words, at, stride, index, step, count) {
    for (let i = 0; i < count; i++, at += stride, index += step) view.setUint8(at, words[index]);
  },
  16({ view, little }, words, at, stride, index, step, count) {
    for (let i = 0; i < count; i++, at += stride, index += step) view.setInt16(at, words[index], little);
  },
  32({ view, little }, words, at, stride, index, step, count) {
    for (let i = 0; i < count; i++, at += stride, index += step) view.setInt32(at, words[index], little);
  },
};

function mover(loops: Loops, rows: BinaryRows, type: PlyType, array: PlyArray): Mover {
  const size = bytesPerValue(type);
  if (size === 1) return loops[8].bind(null, rows, as8(array));
  if (size === 2) return loops[16].bind(null, rows, as16(array));
  const move: Mover = loops[32].bind(null, rows, as32(array));
  if (size === 4) return move;
  const low = rows.little ? 0 : 4;
  return (at, stride, index, step, count) => {
    move(at + low, stride, 2 * index, 2 * step, count);
    move(at + 4 - low, stride, 2 * index + 1, 2 * step, count);
  };
}

export const readerInto = (rows: BinaryRows, type: PlyType, array: PlyArray): Mover => mover(READ, rows, type, array);

export const writerFrom = (rows: BinaryRows, type: PlyType, array: PlyArray): Mover => mover(WRITE, rows, type, array);
