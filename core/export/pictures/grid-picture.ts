import type { Job } from '../../base/jobs/job.ts';
import type { Attribute } from '../../scan/attributes/pure/attributes.ts';
import {
  attributeFields,
  attributeValues,
  needsNeighbours,
  storedFields,
  type ValueFrame,
} from '../../scan/attributes/values.ts';
import type { Field } from '../../scan/field.ts';
import type { Pose } from '../../scan/pose.ts';
import { layoutOf, measureAngularSteps } from '../../scan/raster/angular-steps.ts';
import { cellAspect, type Orientation } from '../../scan/raster/layout.ts';
import { rasterise, type Raster } from '../../scan/raster/raster.ts';
import { widened } from '../../scan/raster/widen.ts';
import { readWindow, withMargin, type Rectangle } from '../../scan/raster/window.ts';
import type { Scan, ScanHeader } from '../../scan/scan.ts';
import type { Picture } from './picture.ts';

export interface GridSource {
  raster: Raster;
  /** All the scan's fields. */
  fields: Field[];
  attribute: Attribute;
  frame: ValueFrame;
}

/** The measured aspect of square cells is never exactly 1, and viewers that honour it would resample for nothing. */
const SQUARE_ENOUGH = 0.02;

/** One pixel a cell. The raster must hold the `attributeFields`. */
export function gridPicture(
  { fields, colorRange }: ScanHeader,
  raster: Raster,
  attribute: Attribute,
  frame: ValueFrame,
): Picture {
  return {
    width: raster.width,
    height: raster.height,
    pixelAspect: 1,
    attribute,
    origin: { fields, colorRange },
    values: { task: 'pictures.gridValues', input: { raster, fields, attribute, frame } satisfies GridSource },
    raster,
  };
}

/** A picture of each attribute, from one pass over the records. */
export async function gridPictures(
  scan: Scan,
  attributes: readonly Attribute[],
  { orientation, pose }: { orientation: Orientation; pose?: Pose },
  job: Job,
): Promise<Picture[]> {
  const { fields } = scan.header;
  const layout = await layoutOf(scan, orientation, 'panorama', job);
  const upright = orientation === 'upright';
  const computed = attributes.some((attribute) => storedFields(attribute, fields) === null);
  const angularSteps = upright || computed ? await measureAngularSteps(scan, job) : undefined;
  const needed = new Set(attributes.flatMap((attribute) => attributeFields(attribute, fields)));
  const raster = await rasterise(await widened(scan, job), { layout, fields: [...needed] }, job);
  const aspect = angularSteps && upright ? cellAspect(angularSteps) : 1;
  return attributes.map((attribute) => ({
    ...gridPicture(scan.header, raster, attribute, { pose, viewpoint: angularSteps?.viewpoint }),
    pixelAspect: Math.abs(aspect - 1) < SQUARE_ENOUGH ? 1 : aspect,
  }));
}

export function gridValues({ input, rectangle }: { input: GridSource; rectangle: Rectangle }): Float64Array[] {
  const { raster, fields, attribute, frame } = input;
  const read = (window: Rectangle): Float64Array[] =>
    attributeValues(
      attribute,
      fields,
      readWindow(raster, window, { fields: attributeFields(attribute, fields) }),
      frame,
    );
  if (!needsNeighbours(attribute, fields)) return read(rectangle);
  const { width, height } = rectangle;
  return read(withMargin(rectangle, 1)).map((values) => {
    for (let row = 0, from = width + 3; row < height; row++, from += width + 2) {
      values.copyWithin(row * width, from, from + width);
    }
    return values.subarray(0, width * height);
  });
}
