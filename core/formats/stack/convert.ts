// Programs save an image in another type and range than they opened it in. These are the ways back.
import {
  bytesPerValue,
  INTEGER_RANGES,
  isFloat,
  newColumn,
  viewColumn,
  type Column,
  type Field,
  type Storage,
} from '../../scan/field.ts';
import type { ImageInfo } from '../images/image-info.ts';

/** How an image's values become a field's: stored = value * factor + shift. */
export interface Reading {
  /**
   * `numbers`: the same numbers in another type, as GDAL and NumPy convert. `levels`: the same brightness at another
   * depth, as image editors do. `bits`: the same bits, signed or unsigned, as Pillow does. `real`: with the field's scale
   * and offset applied. `tagged`: under a scale and offset of the image's own.
   */
  kind: 'numbers' | 'levels' | 'bits' | 'real' | 'tagged';
  factor: number;
  shift: number;
  /** Fractions are rounded, not refused. */
  rounds?: boolean;
  /** What stands for no value. */
  noData?: number;
  /** Takes the place of the values that do not fit. */
  filler?: number;
}

export const AS_STORED: Reading = { kind: 'numbers', factor: 1, shift: 0 };

export const rangeOfType = (storage: Storage): readonly [number, number] =>
  INTEGER_RANGES[storage as keyof typeof INTEGER_RANGES] ?? [-Infinity, Infinity];

/** Null unless the image states another scale or offset than its field has. */
function taggedReading(info: ImageInfo, { scale = 1, offset = 0 }: Field): Reading | null {
  if (info.format !== 'tiff' || !info.scaling) return null;
  const [factor, shift] = [info.scaling.scale / scale, (info.scaling.offset - offset) / scale];
  // A tag is text, which some programs write with fewer digits.
  const same = Math.abs(factor - 1) < 1e-9 && Math.abs(shift) < 1e-3;
  return same ? null : { kind: 'tagged', factor, shift, rounds: scale !== 1 };
}

/** The readings that could give a field back its values, the plainest first. */
export function readingsOf(info: ImageInfo, field: Field): Reading[] {
  const tagged = taggedReading(info, field);
  if (tagged) return [tagged];
  const [found, wanted] = [info.storage, field.storage];
  const readings = [AS_STORED];
  if (found === wanted) return readings;
  if (bytesPerValue(found) === bytesPerValue(wanted)) readings.push({ ...AS_STORED, kind: 'bits' });
  if (isFloat(wanted)) return readings;
  const { scale, offset = 0 } = field;
  if (scale && isFloat(found)) readings.push({ kind: 'real', factor: 1 / scale, shift: -offset / scale, rounds: true });
  if (wanted !== 'uint8' && wanted !== 'uint16') return readings;
  const [white, top] = [rangeOfType(found)[1], rangeOfType(wanted)[1]];
  // Depths are changed by repeating bytes or by adding zeros, and floats run from 0 to 1.
  const factors = isFloat(found) ? [top, Number(field.maximum ?? top)] : [top / white, (top + 1) / (white + 1)];
  if (!isFloat(found) && !found.startsWith('u')) return readings;
  for (const factor of new Set(factors)) readings.push({ kind: 'levels', factor, shift: 0, rounds: true });
  return readings;
}

/** Whether an image of the type `found` is too coarse for a field of the type `wanted`. */
export function isCoarser(found: Storage, wanted: Storage): boolean {
  if (isFloat(found) === isFloat(wanted)) return bytesPerValue(found) < bytesPerValue(wanted);
  return isFloat(wanted) || bytesPerValue(found) <= bytesPerValue(wanted);
}

/** Integers have no NaN, so there it can only mean that a value is missing. */
export const isNoData = (value: number, { noData }: Reading, wanted: Storage): boolean =>
  value === noData || (value !== value && !isFloat(wanted));

/** The values in the type `wanted`, or else the first of them that is NoData or that this type cannot hold. */
export function convert(values: Column, found: Storage, wanted: Storage, reading: Reading): Column | number {
  const { kind, factor, shift, rounds, noData, filler } = reading;
  const plain = factor === 1 && shift === 0;
  if (found === wanted && plain && noData === undefined) return values;
  if (kind === 'bits') return viewColumn(wanted, values.buffer, values.byteOffset, values.length);
  const column = newColumn(wanted, values.length);
  const floats = isFloat(wanted);
  const [low, high] = wanted === 'int64' ? [-Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER] : rangeOfType(wanted);
  for (let i = 0; i < values.length; i++) {
    const value = Number(values[i]);
    let stored = plain ? value : value * factor + shift;
    if (rounds && !floats) stored = Math.round(stored);
    if (value === noData || !(floats || (stored >= low && stored <= high && Number.isInteger(stored)))) {
      if (filler === undefined) return value;
      stored = filler;
    }
    if (column instanceof BigInt64Array) column[i] = BigInt(stored);
    else column[i] = stored;
  }
  return column;
}
