// TIFF's horizontal predictor stores each value as its difference from the pixel to its left, as an integer of its
// size that wraps around. Floats take part as their bits, so every one survives. One loop a size keeps each loop on
// a single array type.
import { loadKernel, reserve, type Kernel } from '../../base/kernels/load.ts';

/** `target[i] = source[i] + sign * left[i - step]`, for all but the first pixel of each row. Counts are in values. */
type Pass = (target: Uint8Array, source: Uint8Array, left: Uint8Array, row: number, step: number, sign: 1 | -1) => void;

const as16 = (bytes: Uint8Array): Uint16Array => new Uint16Array(bytes.buffer, bytes.byteOffset, bytes.length / 2);
const as32 = (bytes: Uint8Array): Int32Array => new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
const as64 = (bytes: Uint8Array): BigInt64Array => new BigInt64Array(bytes.buffer, bytes.byteOffset, bytes.length / 8);

const PASSES: Record<number, Pass> = {
  1(t, s, l, row, step, sign) {
    for (let end = row; end <= t.length; end += row) {
      for (let i = end - row + step; i < end; i++) t[i] = s[i] + sign * l[i - step];
    }
  },
  2(target, source, left, row, step, sign) {
    const [t, s, l] = [target, source, left].map(as16);
    for (let end = row; end <= t.length; end += row) {
      for (let i = end - row + step; i < end; i++) t[i] = s[i] + sign * l[i - step];
    }
  },
  4(target, source, left, row, step, sign) {
    const [t, s, l] = [target, source, left].map(as32);
    for (let end = row; end <= t.length; end += row) {
      for (let i = end - row + step; i < end; i++) t[i] = s[i] + Math.imul(sign, l[i - step]);
    }
  },
  8(target, source, left, row, step, sign) {
    const [t, s, l] = [target, source, left].map(as64);
    for (let end = row; end <= t.length; end += row) {
      for (let i = end - row + step; i < end; i++) {
        t[i] = sign > 0 ? BigInt.asIntN(64, s[i] + l[i - step]) : BigInt.asIntN(64, s[i] - l[i - step]);
      }
    }
  },
};

/** Rows of `width` pixels of `channels` values of `size` bytes. */
export interface RowShape {
  width: number;
  channels: number;
  size: number;
}

interface PredictorKernel extends Kernel {
  subtractLeft(source: number, target: number, length: number, stride: number, step: number, size: number): void;
  addLeft(start: number, length: number, stride: number, step: number, size: number): void;
}

const VECTOR_BYTES = 16;

/** The result holds until the next call of a predictor on this thread. */
export function differencesOf(rows: Uint8Array, { width, channels, size }: RowShape): Uint8Array {
  const kernel = loadKernel<PredictorKernel>('predictor');
  if (!kernel) {
    const differences = new Uint8Array(rows);
    PASSES[size](differences, rows, rows, width * channels, channels, -1);
    return differences;
  }
  const target = rows.length + VECTOR_BYTES;
  const memory = new Uint8Array(reserve(kernel, 2 * target));
  memory.set(rows);
  kernel.subtractLeft(0, target, rows.length, width * channels * size, channels * size, size);
  return memory.subarray(target, target + rows.length);
}

/** Undoes `differencesOf`, in place. */
export function sumDifferences(rows: Uint8Array, { width, channels, size }: RowShape): void {
  const kernel = loadKernel<PredictorKernel>('predictor');
  if (!kernel) return PASSES[size](rows, rows, rows, width * channels, channels, 1);
  const memory = new Uint8Array(reserve(kernel, rows.length), 0, rows.length);
  memory.set(rows);
  kernel.addLeft(0, rows.length, width * channels * size, channels * size, size);
  rows.set(memory);
}

/** Undoes the floating-point predictor, which sorts a row's bytes by significance and stores their differences. */
export function sumFloatDifferences(rows: Uint8Array, { width, channels, size }: RowShape): Uint8Array {
  sumDifferences(rows, { width: width * size, channels, size: 1 });
  const values = new Uint8Array(rows.length);
  const count = width * channels;
  for (let start = 0, read = 0; start < rows.length; start += count * size) {
    for (let byte = size - 1; byte >= 0; byte--) {
      for (let i = 0; i < count; i++) values[start + i * size + byte] = rows[read++];
    }
  }
  return values;
}
