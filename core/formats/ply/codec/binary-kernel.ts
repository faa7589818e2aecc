import { loadKernel, reserve, type Kernel } from '../../../kernels/load.ts';
import { bytesOf } from '../../../scan/field.ts';
import type { BinaryRows } from './binary-values.ts';
import { SPAN_BYTES } from './body.ts';
import type { PlyArray } from './model.ts';

interface PlyKernel extends Kernel {
  gather(from: number, stride: number, to: number, width: number, count: number): void;
}

/** A span ends within a row of its usual size. One with a very long row takes the plain way. */
const CAPACITY = 2 * SPAN_BYTES;
const OVERRUN = 16;
const ROWS_AT = 1024;
const COLUMN_AT = ROWS_AT + CAPACITY + OVERRUN;

/** Room for rows where the kernel can read them. The next call may hand out the same room. */
export function rowBuffer(length: number): Uint8Array {
  const kernel = length <= CAPACITY ? loadKernel<PlyKernel>('ply') : null;
  return kernel
    ? new Uint8Array(reserve(kernel, COLUMN_AT + CAPACITY + OVERRUN), ROWS_AT, length)
    : new Uint8Array(length);
}

/** Fills `values` from `count` rows of one size, starting `at` bytes into each. False where the kernel cannot serve. */
export function gatherInKernel({ view, little }: BinaryRows, at: number, count: number, values: PlyArray): boolean {
  const kernel = loadKernel<PlyKernel>('ply');
  if (kernel?.memory.buffer !== view.buffer) return false;
  kernel.gather(view.byteOffset + at, view.byteLength / count, COLUMN_AT, values.byteLength / count, count);
  const column = Buffer.from(view.buffer, COLUMN_AT, values.byteLength);
  const size = values.BYTES_PER_ELEMENT;
  if (!little && size > 1) column[size === 2 ? 'swap16' : size === 4 ? 'swap32' : 'swap64']();
  bytesOf(values).set(column);
  return true;
}
