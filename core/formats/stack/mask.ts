// What counts as white in a mask that another program has saved: 1, 255 or 65535, whatever the image's type.
import { ScanfoldError } from '../../base/errors.ts';
import type { Column } from '../../scan/field.ts';
import { WHITE } from './constants.ts';

/** A pixel is white where a channel is at least `half`, and not `noData`. */
export interface Threshold {
  half: number;
  noData?: number;
}

export const USUAL_THRESHOLD: Threshold = { half: WHITE / 2 };

/** More than this many different values are shades of grey. */
const FEW = 6;

export function blackOrWhite(channels: readonly Column[], { half, noData }: Threshold): Uint8Array {
  const mask = new Uint8Array(channels[0].length);
  for (const values of channels) {
    for (let i = 0; i < mask.length; i++) if (values[i] >= half && Number(values[i]) !== noData) mask[i] = WHITE;
  }
  return mask;
}

/** All the values of a mask that has few. Of any other, some, with the lowest and the highest. */
export function levelsOf(channels: readonly Column[], noData: number | null): number[] {
  const levels = new Set<number>();
  let [low, high] = [0, 0];
  for (const values of channels) {
    for (let i = 0; i < values.length; i++) {
      if (i > 0 && values[i] === values[i - 1]) continue;
      const value = Number(values[i]) || 0;
      if (levels.size < FEW || value === noData) levels.add(value);
      if (value !== noData) [low, high] = [Math.min(low, value), Math.max(high, value)];
    }
  }
  return [...levels, ...[low, high].filter(Boolean)];
}

export function thresholdOf(found: readonly number[], noData: number | null, file: string): Threshold {
  const refusal = (reason: string): ScanfoldError =>
    new ScanfoldError('unsupported', `${reason}; use 0 to remove a cell and 255 to keep it`, { file });
  const levels = [...new Set(found)].filter((level) => level !== noData).sort((a, b) => a - b);
  const [low = 0, high = 0] = [levels[0], levels.at(-1)];
  if (low < 0) throw refusal(`it holds the value ${low}, which is neither black nor white`);
  // gdal_calc marks 255 as NoData unasked. Where nothing else is white, it still is.
  if (high === 0) return noData === WHITE || noData === 0xffff ? USUAL_THRESHOLD : { half: Infinity };
  const lit = levels.filter((level) => level > 0);
  if (lit.length === 2 && lit[0] === 1 && high >= WHITE)
    throw refusal(`it holds both 1 and ${high}, and either may mean white`);
  const white = [1, WHITE, 0xffff, 0xffffffff].find((top) => high > top / 2 && high <= top * 1.25);
  if (!white && !(lit.length === 1 && low === 0))
    throw refusal(`its highest value is ${high}, which is not clearly white`);
  return { half: (white ?? high) / 2, noData: noData ?? undefined };
}
