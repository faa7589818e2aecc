const USUAL_SCALES: [low: number, high: number][] = [
  [0, 1],
  [0, 255],
  [-2048, 2047],
  [0, 4095],
  [0, 65535],
];

/** Reflectance and amplitude in decibels stay within this, and a scanner's raw counts do not. */
const MAX_DECIBELS = 128;

export const isUsualScale = ([low, high]: readonly number[]): boolean =>
  USUAL_SCALES.some((scale) => scale[0] === low && scale[1] === high);

/**
 * For a file that declares none: the usual scale of intensities that holds the values seen. Decibels have no such
 * scale and get the range of their values. They are small, and either negative or not `whole` numbers.
 */
export function intensityScaleOf(min: number, max: number, whole = true): [low: number, high: number] {
  // Calibrated intensities overshoot 1 a little, on mirrors and targets.
  if (min >= -0.1 && max <= 2) return [0, 1];
  const decibels = Math.max(-min, max) <= MAX_DECIBELS && (min < 0 || !whole);
  // Values that never fall below 0 are not on a scale that has 0 in its middle.
  const fitting = USUAL_SCALES.find(([low, high]) => min >= low && max <= high && (low === 0 || min < 0));
  return fitting && !decibels ? [...fitting] : [min, max > min ? max : min + 1];
}
