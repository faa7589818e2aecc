// A caller's arrays as columns of our own.
import { usage } from '../base/errors.ts';
import { bytesPerValue, storageOf, viewColumn, type Column, type Storage } from '../scan/field.ts';

/** The types that hold the values of the typed arrays which are no columns. */
const STAND_INS: Record<string, Storage> = {
  Uint8ClampedArray: 'uint8',
  Float16Array: 'float32',
  BigUint64Array: 'int64',
};

/** In memory that all threads share, so that no task needs a copy. */
export const sharedColumn = (storage: Storage, length: number): Column =>
  viewColumn(storage, new SharedArrayBuffer(length * bytesPerValue(storage)), 0, length);

/** A shared copy of any typed array, or of an array of numbers. */
export function copyOfColumn(values: unknown, property: string): Column {
  const isPlain = Array.isArray(values) && values.findIndex((value) => typeof value !== 'number') < 0;
  if (!isPlain && !(ArrayBuffer.isView(values) && 'length' in values))
    throw usage('its values must be a typed array, or an array of numbers', { property });
  const given = values as Column;
  const type: string = given[Symbol.toStringTag];
  const copy = sharedColumn(isPlain ? 'float64' : (STAND_INS[type] ?? storageOf(given)), given.length);
  copy.set(given as never);
  const record = type === 'BigUint64Array' ? copy.findIndex((value) => value < 0) : -1;
  if (record >= 0) throw usage(`${given[record]} does not fit the type int64`, { record, property });
  return copy;
}
