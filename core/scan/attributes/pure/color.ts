import { fieldsWithRoles, isFloat, realValue } from '../../field.ts';
import type { ScanHeader } from '../../scan.ts';
import { COLOR_ROLES } from './attributes.ts';

/** The real values that are shown darkest and brightest. */
export type ValueRange = [low: number, high: number];

/** The first spherical harmonic: a Gaussian splat's colour is 0.5 plus this times its `f_dc`. */
const SH_C0 = 0.2820948;

/** The `colorRange` of a scan whose red, green and blue are `f_dc` coefficients. */
export const SPLAT_COLOR_RANGE: ValueRange = [-0.5 / SH_C0, 0.5 / SH_C0];

const allBitsOf = (value: number): number => 2 ** Math.max(1, Math.ceil(Math.log2(value + 1))) - 1;

/** The usual scale that holds a colour value: 0..1, 8 bit, 16 bit or more. Computed colours overshoot theirs. */
export function scaleAround(value: number, fractions: boolean): number {
  const usual = fractions
    ? [1, 255, 65535].find((white) => value <= 2 * white)
    : [255, 65535].find((white) => value <= white + 1);
  return usual ?? allBitsOf(value);
}

/**
 * The real values that mean black and white. Files declare 16 bits for 8-bit colour, and 255 for colour from 0 to 1:
 * give `brightest`, the largest value among the colours of the scan's points, to have that put right.
 */
export function colorRangeOf(header: Pick<ScanHeader, 'fields' | 'colorRange'>, brightest?: number): ValueRange {
  const fields = fieldsWithRoles(header.fields, COLOR_ROLES);
  if (!fields) return [0, 255];
  const { colorRange } = header;
  const declared = colorRange && colorRange[1] > colorRange[0] && colorRange[1] < 2 ** 32 ? colorRange : undefined;
  if (declared && declared[0] < 0 && declared[0] > -(2 ** 32)) return declared;

  const fractions = fields.some((field) => isFloat(field.storage) || field.scale !== undefined);
  const largest = Math.max(...fields.map((field) => realValue(field, field.maximum ?? Infinity)));
  const byType = fields[0].storage.endsWith('16') ? 65535 : fractions ? 1 : 255;
  let high = declared?.[1] ?? (largest > 0 && largest < 2 ** 32 ? largest : byType);
  // Some writers give the brightest value that occurs in place of the brightest that could.
  if (!fractions) high = high < 256 && !declared ? 255 : allBitsOf(high);
  const seen = brightest ?? (fields[0].storage === 'uint8' && !fractions ? 255 : largest);
  if (!(seen > 0 && seen < 2 ** 32)) return [0, high];
  const fitting = scaleAround(seen, fractions);
  return [0, fitting < high || (brightest !== undefined && brightest > 2 * high) ? fitting : high];
}

/** Whether the colours are bytes that mean what they say, or splats, so that no value can change their range. */
export function isColorSettled(header: Pick<ScanHeader, 'fields' | 'colorRange'>): boolean {
  const [black, white] = colorRangeOf(header);
  const bytes = fieldsWithRoles(header.fields, COLOR_ROLES)?.every(({ storage }) => storage === 'uint8') ?? true;
  return black < 0 || (bytes && white === 255);
}

/** The nearest level from 0 to 255, with `scale` levels a unit above `low`. NaN gives 0. */
export function levelOf(value: number, low: number, scale: number): number {
  const level = (value - low) * scale + 0.5;
  return level > 0 ? (level < 255 ? level | 0 : 255) : 0;
}

/** Levels from 0 to 255, written to every `stride`th place from `offset`. NaN gives 0. */
export function toLevels(
  values: ArrayLike<number>,
  [low, high]: ValueRange,
  into: Uint8Array = new Uint8Array(values.length),
  offset = 0,
  stride = 1,
): Uint8Array {
  const scale = 255 / (high - low);
  for (let i = 0, at = offset; i < values.length; i++, at += stride) into[at] = levelOf(values[i], low, scale);
  return into;
}
