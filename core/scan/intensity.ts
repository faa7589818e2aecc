const USUAL_SCALES: [low: number, high: number][] = [
  [0, 1],
  [0, 255],
  [-2048, 2047],
  [0, 4095],
  [0, 65535],
];

/** For a file that declares none: the usual scale of intensities that holds the values seen. */
export function intensityScaleOf(min: number, max: number): [low: number, high: number] {
  // Calibrated intensities overshoot 1 a little, on mirrors and targets.
  if (min >= -0.1 && max <= 2) return [0, 1];
  // Values that never fall below 0 are not on a scale that has 0 in its middle.
  const fitting = USUAL_SCALES.find(([low, high]) => min >= low && max <= high && (low === 0 || min < 0));
  return fitting ? [...fitting] : [min, max > min ? max : min + 1];
}
