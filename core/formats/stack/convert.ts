// Programs save an image in another type than they opened it in. These are the ways back.
import { bytesPerValue, isFloat, newColumn, viewColumn, type Column, type Storage } from '../../scan/field.ts';

/**
 * `numbers`: the same numbers in another type, as GDAL and NumPy convert. `levels`: the same brightness at another
 * depth, as image editors do. `bits`: the same bits, taken as signed or unsigned, as Pillow does.
 */
export type Reading = 'numbers' | 'levels' | 'bits';

const LEVEL_RATIO = 257;

const hasLevels = (storage: Storage): boolean => storage === 'uint8' || storage === 'uint16';

/** The readings that could give a field back its values. The first is the one for an edited image. */
export function readingsOf(found: Storage, wanted: Storage, isColor: boolean): Reading[] {
  if (found === wanted) return ['numbers'];
  if (hasLevels(found) && hasLevels(wanted)) return isColor ? ['levels', 'numbers'] : ['numbers', 'levels'];
  return bytesPerValue(found) === bytesPerValue(wanted) ? ['numbers', 'bits'] : ['numbers'];
}

/** Whether an image of the type `found` is too coarse for a field of the type `wanted`. */
export function isCoarser(found: Storage, wanted: Storage): boolean {
  if (isFloat(found) === isFloat(wanted)) return bytesPerValue(found) < bytesPerValue(wanted);
  return isFloat(wanted) || bytesPerValue(found) <= bytesPerValue(wanted);
}

function sameNumbers(values: Column, wanted: Storage): Column | number {
  const column = newColumn(wanted, values.length);
  const rounds = isFloat(wanted);
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (column instanceof BigInt64Array) {
      if (!Number.isSafeInteger(value)) return Number(value);
      column[i] = BigInt(value);
    } else {
      column[i] = Number(value);
      if (!rounds && column[i] !== Number(value)) return Number(value);
    }
  }
  return column;
}

/** The values in the type `wanted`, or else the first of them that this type cannot hold. */
export function convert(values: Column, found: Storage, wanted: Storage, reading: Reading): Column | number {
  if (found === wanted) return values;
  if (reading === 'bits') return viewColumn(wanted, values.buffer, values.byteOffset, values.length);
  if (reading === 'numbers') return sameNumbers(values, wanted);
  const levels = newColumn(wanted, values.length);
  const factor = wanted === 'uint16' ? LEVEL_RATIO : 1 / LEVEL_RATIO;
  for (let i = 0; i < values.length; i++) levels[i] = Math.round((values[i] as number) * factor);
  return levels;
}
