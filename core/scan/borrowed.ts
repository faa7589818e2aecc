// Decoders leave their columns in their kernel's memory, where they are good until this thread decodes again. Whoever
// only sums them up does so in place, and everyone else gets copies.
import { kernelHolding } from '../base/kernels/load.ts';
import { bytesOf, bytesPerValue, storageOf, viewColumn, type Column, type Storage } from './field.ts';
import { spareColumn } from './spare.ts';

/** Gives a column with any content. */
export type Room = (storage: Storage, length: number) => Column;

/** What a kernel may write past the end of a column. */
const OVERRUN = 16;

/** Hands out columns between two addresses of a kernel's memory, and spare ones when that is used up. */
export function roomIn(memory: ArrayBuffer, from: number, to: number): Room {
  return (storage, length) => {
    const start = Math.ceil(from / 64) * 64;
    const end = start + length * bytesPerValue(storage) + OVERRUN;
    if (end > to) return spareColumn(storage, length);
    from = end;
    return viewColumn(storage, memory, start, length);
  };
}

/** The column itself, or a copy if it is borrowed. */
export function owned<T extends Column>(column: T): T {
  if (!kernelHolding(column)) return column;
  const copy = spareColumn(storageOf(column), column.length);
  bytesOf(copy).set(bytesOf(column));
  return copy as T;
}
