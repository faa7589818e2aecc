import { kernelHolding, loadKernel, reserve, type Kernel } from '../../../base/kernels/load.ts';
import { roomIn, type Room } from '../../../scan/borrowed.ts';
import { spareColumn } from '../../../scan/spare.ts';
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
const COLUMNS_AT = ROWS_AT + CAPACITY + OVERRUN;
const SIZE = COLUMNS_AT + CAPACITY;

/** Room for rows where the kernel can read them. The next call may hand out the same room. */
export function rowBuffer(length: number): Uint8Array {
  const kernel = length <= CAPACITY ? loadKernel<PlyKernel>('ply') : null;
  return kernel ? new Uint8Array(reserve(kernel, SIZE), ROWS_AT, length) : new Uint8Array(length);
}

/** Room for the columns of these rows. */
export function columnRoom({ view }: BinaryRows): Room {
  return kernelHolding(view) ? roomIn(view.buffer as ArrayBuffer, COLUMNS_AT, SIZE) : spareColumn;
}

/** Fills `values` from `count` rows of one size, starting `at` bytes into each. False where the kernel cannot serve. */
export function gatherInKernel({ view, little }: BinaryRows, at: number, count: number, values: PlyArray): boolean {
  const kernel = kernelHolding<PlyKernel>(values);
  if (!kernel) return false;
  kernel.gather(view.byteOffset + at, view.byteLength / count, values.byteOffset, values.byteLength / count, count);
  const size = values.BYTES_PER_ELEMENT;
  if (little || size === 1) return true;
  Buffer.from(values.buffer, values.byteOffset, values.byteLength)[
    size === 2 ? 'swap16' : size === 4 ? 'swap32' : 'swap64'
  ]();
  return true;
}
