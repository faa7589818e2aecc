import type { NumberColumn } from '../field.ts';
import { takeInKernel } from './kernel.ts';

/** A column to fill with the value at `place` in each row. */
export interface Target {
  place: number;
  column: NumberColumn;
}

/** Copies `count` values that lie `step` apart. Returns the index of one that the array cannot hold, or -1. */
export type Copier = (
  array: NumberColumn,
  to: number,
  values: Float64Array,
  from: number,
  step: number,
  count: number,
) => number;

// A loop is fast only while it sees few types of array, so floats and integers each have their own.
const copyFloats: Copier = (array, to, values, from, step, count) => {
  for (const end = to + count; to < end; to++, from += step) array[to] = values[from];
  return -1;
};

const copyIntegers: Copier = (array, to, values, from, step, count) => {
  for (const end = to + count; to < end; to++, from += step) {
    const value = values[from];
    array[to] = value;
    if (array[to] !== value) return from;
  }
  return -1;
};

export const copierInto = (array: NumberColumn): Copier =>
  array instanceof Float64Array || array instanceof Float32Array ? copyFloats : copyIntegers;

/** Fills columns from rows of `width` values. Returns the index of the first value that its column cannot hold, or -1. */
export function takeColumns(values: Float64Array, width: number, targets: readonly Target[]): number {
  if (takeInKernel(values, width, targets)) return -1;
  const misfits = targets.map(({ place, column }) =>
    copierInto(column)(column, 0, values, place, width, column.length),
  );
  return misfits.reduce((first, misfit) => (misfit >= 0 && (first < 0 || misfit < first) ? misfit : first), -1);
}
