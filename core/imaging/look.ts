import type { Job } from '../jobs/job.ts';
import type { Picture } from './picture.ts';
import { colorRangeOf, type ValueRange } from './pure/color.ts';
import { stretchOf } from './pure/histogram.ts';
import { surveyValues } from './survey.ts';
import { storedFields } from './values.ts';

/** How real values become the 8-bit colours of an image to look at. */
export interface Look {
  range: ValueRange;
  /** For a picture of one channel. */
  colormap: string;
}

/** The values that mean black and white in a picture of colour. Only bytes are taken at their word. */
export async function colorRangeIn(picture: Picture, job: Job): Promise<ValueRange> {
  const declared = colorRangeOf(picture.origin);
  const bytes = storedFields(picture.attribute, picture.origin.fields)?.every((field) => field.storage === 'uint8');
  if (bytes && declared[1] === 255) return declared;
  return colorRangeOf(picture.origin, (await surveyValues(picture, job)).at(-1));
}

/** Colours and normals keep their own scale. All else is stretched, so that `stretch` percent clip at each end. */
export async function chooseLook(
  picture: Picture,
  { stretch, colormap = 'grey' }: { stretch: number; colormap?: string },
  job: Job,
): Promise<Look> {
  const { kind } = picture.attribute;
  if (kind === 'normal') return { range: [-1, 1], colormap };
  if (kind === 'color') return { range: await colorRangeIn(picture, job), colormap };
  return { range: stretchOf(await surveyValues(picture, job), stretch), colormap };
}
