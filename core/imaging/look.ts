import type { Job } from '../jobs/job.ts';
import type { TaskContext } from '../jobs/task-table.ts';
import type { Rectangle } from '../raster/window.ts';
import type { ScanHeader } from '../scan/scan.ts';
import { bandsOf, readValues, tilesIn, type Picture } from './picture.ts';
import { colorRangeOf, type ValueRange } from './pure/color.ts';
import { stretchOf } from './pure/histogram.ts';
import { storedFields } from './values.ts';

/** How real values become the 8-bit colours of an image to look at. */
export interface Look {
  range: ValueRange;
  /** For a picture of one channel. */
  colormap: string;
}

interface Survey {
  sample: Float64Array;
  least: number;
  greatest: number;
}

const SAMPLED_VALUES = 60_000;

/** The extremes of a band, and about one in `stride` of its values. */
export function surveyBand(
  { picture, band, stride }: { picture: Picture; band: Rectangle; stride: number },
  context: TaskContext,
): Survey {
  const sample: number[] = [];
  let least = Infinity;
  let greatest = -Infinity;
  let seen = 0;
  let next = 0;
  for (const tile of tilesIn(band)) {
    for (const values of readValues(picture, tile, context)) {
      for (let i = 0; i < values.length; i++) {
        const value = values[i];
        if (!Number.isFinite(value)) continue;
        if (value < least) least = value;
        if (value > greatest) greatest = value;
        if (seen++ < next) continue;
        sample.push(value);
        // A wandering place in each stretch: a fixed step could fall in with the width of a tile.
        next = Math.floor((sample.length + ((sample.length * 0.6180339887) % 1)) * stride);
      }
    }
  }
  return { sample: Float64Array.from(sample), least, greatest };
}

/** A fair sample of a picture's values that also holds the least and the greatest. Empty for an empty picture. */
export async function surveyValues(picture: Picture, job: Job): Promise<number[]> {
  const stride = Math.max(1, (picture.width * picture.height * picture.attribute.channels) / SAMPLED_VALUES);
  const inputs = bandsOf(picture, 1).map((band) => ({ picture, band, stride }));
  const surveys = (await job.all('imaging.surveyBand', inputs)).filter(({ sample }) => sample.length > 0);
  if (surveys.length === 0) return [];
  const least = Math.min(...surveys.map((survey) => survey.least));
  const greatest = Math.max(...surveys.map((survey) => survey.greatest));
  return [least, ...surveys.flatMap(({ sample }) => Array.from(sample)), greatest];
}

/** The values that mean black and white in a picture of colour. Only bytes are taken at their word. */
export async function colorRangeIn(picture: Picture, header: ScanHeader, job: Job): Promise<ValueRange> {
  const declared = colorRangeOf(header);
  const bytes = storedFields(picture.attribute, header.fields)?.every((field) => field.storage === 'uint8');
  if (bytes && declared[1] === 255) return declared;
  return colorRangeOf(header, (await surveyValues(picture, job)).at(-1));
}

/** Colours and normals keep their own scale. All else is stretched, so that `stretch` percent clip at each end. */
export async function chooseLook(
  picture: Picture,
  header: ScanHeader,
  { stretch, colormap = 'grey' }: { stretch: number; colormap?: string },
  job: Job,
): Promise<Look> {
  const { kind } = picture.attribute;
  if (kind === 'normal') return { range: [-1, 1], colormap };
  if (kind === 'color') return { range: await colorRangeIn(picture, header, job), colormap };
  return { range: stretchOf(await surveyValues(picture, job), stretch), colormap };
}
