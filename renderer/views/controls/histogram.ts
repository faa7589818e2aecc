import type { ValueRange } from '../../../core/scan/attributes/pure/color.ts';
import { histogramOf, stretchOf } from '../../../core/scan/attributes/pure/histogram.ts';

export const BINS = 96;
/** One wild value must not squeeze all others into a single bar. */
const OUTLIER_PERCENT = 0.05;

/** The values that the histogram spans: nearly all, and all of `range`. */
export function spanOf(values: number[], range: ValueRange): ValueRange {
  if (values.length === 0) return range;
  const [low, high] = stretchOf(values, OUTLIER_PERCENT);
  return [Math.min(low, range[0]), Math.max(high, range[1])];
}

/** An SVG path, `BINS` wide and 1 high. Heights are square roots, so that one flat floor does not hide all else. */
export function barsOf(values: number[], span: ValueRange): string {
  const counts = Array.from(histogramOf(values, span, BINS));
  const most = Math.max(1, ...counts);
  return `M0 1${counts.map((count, bin) => `V${(1 - Math.sqrt(count / most)).toFixed(3)}H${bin + 1}`).join('')}V1Z`;
}
