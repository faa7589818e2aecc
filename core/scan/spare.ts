import { bytesPerValue, viewColumn, type Column, type Storage } from './field.ts';
import type { Batch } from './scan.ts';

const lent = new WeakSet<ArrayBufferLike>();
/** Smallest first. */
let spares: ArrayBufferLike[] = [];

/** A column with any content, for a decoder that fills all of it. Fresh memory costs more than decoding into it. */
export function spareColumn(storage: Storage, length: number): Column {
  const bytes = length * bytesPerValue(storage);
  const at = spares.findIndex((spare) => spare.byteLength >= bytes);
  const fits = at >= 0 && spares[at].byteLength <= 1.5 * bytes;
  // A column that fills its buffer leaves its thread without a copy. Only after a near miss, as between the parts of
  // a text file, does a new one get room to spare.
  const nearMiss = spares.some(({ byteLength }) => byteLength < bytes && byteLength > 0.75 * bytes);
  const buffer = fits ? spares.splice(at, 1)[0] : new ArrayBuffer(Math.ceil(bytes * (nearMiss ? 1.125 : 1)));
  lent.add(buffer);
  return viewColumn(storage, buffer, 0, length);
}

/** Offers a batch's columns to the next decoder on this thread. Nothing may still refer to them. */
export function recycle(batch: Batch): void {
  const buffers = Array.from(batch.columns.values(), (column) => column.buffer);
  spares = buffers.filter((buffer) => lent.delete(buffer)).sort((a, b) => a.byteLength - b.byteLength);
}
