import type { Job } from '../../base/jobs/job.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import type { Rectangle } from '../../scan/raster/window.ts';
import { bandsOf, readValues, tilesIn, type Picture } from './picture.ts';

/** The extremes of some finite values, and a share of the others. */
export interface ValueSample {
  sample: number[];
  least: number;
  greatest: number;
  seen: number;
}

const SAMPLED_VALUES = 60_000;

export const newValueSample = (): ValueSample => ({ sample: [], least: Infinity, greatest: -Infinity, seen: 0 });

/** One in how many of this many values to keep. */
export const sampleStride = (values: number): number => Math.max(1, values / SAMPLED_VALUES);

export function addToSample(valueSample: ValueSample, values: Float64Array, stride: number): void {
  const { sample } = valueSample;
  // A wandering place in each stretch: a fixed step could fall in with the width of a tile.
  const nextPlace = (): number => Math.floor((sample.length + ((sample.length * 0.6180339887) % 1)) * stride);
  let { least, greatest, seen } = valueSample;
  let next = nextPlace();
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (!Number.isFinite(value)) continue;
    if (value < least) least = value;
    if (value > greatest) greatest = value;
    if (seen++ < next) continue;
    sample.push(value);
    next = nextPlace();
  }
  Object.assign(valueSample, { least, greatest, seen });
}

/** The least value, the sample and the greatest value. Empty where there were no values. */
export function joinSamples(valueSamples: readonly ValueSample[]): Float64Array {
  const least = valueSamples.reduce((value, valueSample) => Math.min(value, valueSample.least), Infinity);
  const greatest = valueSamples.reduce((value, valueSample) => Math.max(value, valueSample.greatest), -Infinity);
  return Float64Array.from(least > greatest ? [] : [least, ...valueSamples.flatMap(({ sample }) => sample), greatest]);
}

export async function sampleBand(
  { picture, band }: { picture: Picture; band: Rectangle },
  context: TaskContext,
): Promise<ValueSample> {
  const valueSample = newValueSample();
  const stride = sampleStride(picture.width * picture.height * picture.attribute.channels);
  for (const tile of tilesIn(band)) {
    for (const values of await readValues(picture, tile, context)) addToSample(valueSample, values, stride);
  }
  return valueSample;
}

/** A fair sample of a picture's values, between the least and the greatest. */
export async function sampleValues(picture: Picture, job: Job): Promise<Float64Array> {
  if (picture.valueSample) return picture.valueSample;
  const inputs = bandsOf(picture, 1).map((band) => ({ picture, band }));
  return joinSamples(await job.all('pictures.sampleBand', inputs));
}
