import type { Job } from '../jobs/job.ts';
import type { TaskContext } from '../jobs/task-table.ts';
import type { Rectangle } from '../raster/window.ts';
import { bandsOf, readValues, tilesIn, type Picture } from './picture.ts';

/** The extremes of some finite values, and a share of the others. */
export interface Survey {
  sample: number[];
  least: number;
  greatest: number;
  seen: number;
}

const SAMPLED_VALUES = 60_000;

export const newSurvey = (): Survey => ({ sample: [], least: Infinity, greatest: -Infinity, seen: 0 });

/** One in how many of this many values to keep. */
export const surveyStride = (values: number): number => Math.max(1, values / SAMPLED_VALUES);

export function addToSurvey(survey: Survey, values: Float64Array, stride: number): void {
  const { sample } = survey;
  // A wandering place in each stretch: a fixed step could fall in with the width of a tile.
  const nextPlace = (): number => Math.floor((sample.length + ((sample.length * 0.6180339887) % 1)) * stride);
  let { least, greatest, seen } = survey;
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
  Object.assign(survey, { least, greatest, seen });
}

/** The least value, the sample and the greatest value. Empty where there were no values. */
export function joinSurveys(surveys: readonly Survey[]): Float64Array {
  const least = surveys.reduce((value, survey) => Math.min(value, survey.least), Infinity);
  const greatest = surveys.reduce((value, survey) => Math.max(value, survey.greatest), -Infinity);
  return Float64Array.from(least > greatest ? [] : [least, ...surveys.flatMap(({ sample }) => sample), greatest]);
}

export async function surveyBand(
  { picture, band }: { picture: Picture; band: Rectangle },
  context: TaskContext,
): Promise<Survey> {
  const survey = newSurvey();
  const stride = surveyStride(picture.width * picture.height * picture.attribute.channels);
  for (const tile of tilesIn(band)) {
    for (const values of await readValues(picture, tile, context)) addToSurvey(survey, values, stride);
  }
  return survey;
}

/** A fair sample of a picture's values, between the least and the greatest. */
export async function surveyValues(picture: Picture, job: Job): Promise<Float64Array> {
  if (picture.survey) return picture.survey;
  const inputs = bandsOf(picture, 1).map((band) => ({ picture, band }));
  return joinSurveys(await job.all('imaging.surveyBand', inputs));
}
