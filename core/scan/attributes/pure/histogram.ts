import type { ValueRange } from './color.ts';

/** At most `size` of the finite values, from all over. Samples can be joined and sampled again. */
export function sampleOf(values: ArrayLike<number>, size: number): Float64Array {
  const finite = new Float64Array(values.length);
  let count = 0;
  for (let i = 0; i < values.length; i++) if (Number.isFinite(values[i])) finite[count++] = values[i];
  if (count <= size) return finite.slice(0, count);
  // One from each stretch, at a wandering place: a fixed step could fall in with the rows of a grid.
  const sample = new Float64Array(size);
  for (let n = 0; n < size; n++) sample[n] = finite[Math.floor(((n + ((n * 0.6180339887) % 1)) * count) / size)];
  return sample;
}

const SORTED_VALUES = 1 << 16;

/** The range that leaves out `percent` of the finite values at each end. It is never empty. */
export function stretchOf(values: ArrayLike<number>, percent: number): ValueRange {
  const sorted = sampleOf(values, SORTED_VALUES).sort();
  const last = sorted.length - 1;
  if (last < 0) return [0, 1];
  const clipped = Math.floor((Math.min(50, Math.max(0, percent)) / 100) * last);
  if (sorted[clipped] < sorted[last - clipped]) return [sorted[clipped], sorted[last - clipped]];
  // A flag that is rarely set must still show, and a constant is shown in the middle of the scale.
  if (sorted[0] < sorted[last]) return [sorted[0], sorted[last]];
  const margin = Math.max(0.5, Math.abs(sorted[0]) * 1e-9);
  return [sorted[0] - margin, sorted[0] + margin];
}

/** How many values fall in each of `bins` equal parts of the range. Those outside it are not counted. */
export function histogramOf(values: ArrayLike<number>, [low, high]: ValueRange, bins = 256): Uint32Array {
  const counts = new Uint32Array(bins);
  const scale = high > low ? bins / (high - low) : 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (value >= low && value <= high) counts[Math.min(bins - 1, Math.floor((value - low) * scale))]++;
  }
  return counts;
}
