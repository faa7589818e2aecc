import type { Job } from '../../base/jobs/job.ts';
import { colorRangeOf, isColorSettled, type ValueRange } from '../../scan/attributes/pure/color.ts';
import { stretchOf } from '../../scan/attributes/pure/histogram.ts';
import type { Picture } from './picture.ts';
import { sampleValues } from './value-sample.ts';

/** How real values become the 8-bit colours of an image to look at. */
export interface ColorScale {
  range: ValueRange;
  /** For a picture of one channel. */
  colormap: string;
}

/** The values that mean black and white in a picture of colour. The picture's own pass finds the brightest. */
export async function colorRangeIn(picture: Picture, job: Job): Promise<ValueRange> {
  if (isColorSettled(picture.origin)) return colorRangeOf(picture.origin);
  return colorRangeOf(picture.origin, (await sampleValues(picture, job)).at(-1));
}

/** Colours and normals keep their own scale. All else is stretched, so that `stretch` percent clip at each end. */
export async function chooseColorScale(
  picture: Picture,
  { stretch, colormap = 'grey' }: { stretch: number; colormap?: string },
  job: Job,
): Promise<ColorScale> {
  const { kind } = picture.attribute;
  if (kind === 'normal') return { range: [-1, 1], colormap };
  if (kind === 'color') return { range: await colorRangeIn(picture, job), colormap };
  return { range: stretchOf(await sampleValues(picture, job), stretch), colormap };
}
