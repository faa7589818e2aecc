import { COLUMN_TYPES, newColumn, type Column, type Storage } from './field.ts';
import type { Batch } from './scan.ts';

const lent = new WeakSet<Column>();
let spares: Column[] = [];

/** A column with any content, for a decoder that fills all of it. Fresh memory costs more than decoding into it. */
export function spareColumn(storage: Storage, length: number): Column {
  const at = spares.findIndex((column) => column.length === length && column instanceof COLUMN_TYPES[storage]);
  const column = at < 0 ? newColumn(storage, length) : spares.splice(at, 1)[0];
  lent.add(column);
  return column;
}

/** Offers a batch's columns to the next decoder on this thread. Nothing may still refer to them. */
export function recycle(batch: Batch): void {
  spares = [...batch.columns.values()].filter((column) => lent.delete(column));
}
