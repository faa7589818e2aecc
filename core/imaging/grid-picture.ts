import type { Job } from '../jobs/job.ts';
import { cellAspect, type Orientation } from '../raster/layout.ts';
import { rasterise, type Raster } from '../raster/raster.ts';
import { layoutOf, measureSweep } from '../raster/sweep.ts';
import { readWindow, type Rectangle } from '../raster/window.ts';
import type { Field } from '../scan/field.ts';
import type { Pose } from '../scan/pose.ts';
import type { Scan } from '../scan/scan.ts';
import type { Picture } from './picture.ts';
import type { Attribute } from './pure/attributes.ts';
import { attributeFields, attributeValues, needsNeighbours, storedFields, type ValueFrame } from './values.ts';

/** One pixel a cell. */
export interface GridSource {
  kind: 'grid';
  raster: Raster;
  /** All the scan's fields. */
  fields: Field[];
  frame: ValueFrame;
}

/** The measured aspect of square cells is never exactly 1, and viewers that honour it would resample for nothing. */
const SQUARE_ENOUGH = 0.02;

export function gridPicture(attribute: Attribute, source: GridSource, pixelAspect = 1): Picture {
  const { width, height } = source.raster;
  return { width, height, attribute, source, pixelAspect: Math.abs(pixelAspect - 1) < SQUARE_ENOUGH ? 1 : pixelAspect };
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
  const sweep = upright || computed ? await measureSweep(scan, job) : undefined;
  const needed = new Set(attributes.flatMap((attribute) => attributeFields(attribute, fields)));
  const raster = await rasterise(scan, { layout, fields: [...needed] }, job);
  const source: GridSource = { kind: 'grid', raster, fields, frame: { pose, viewpoint: sweep?.viewpoint } };
  return attributes.map((attribute) => gridPicture(attribute, source, sweep && upright ? cellAspect(sweep) : 1));
}

export function withMargin({ x, y, width, height }: Rectangle, margin: number): Rectangle {
  return { x: x - margin, y: y - margin, width: width + 2 * margin, height: height + 2 * margin };
}

export function gridValues(source: GridSource, attribute: Attribute, rectangle: Rectangle): Float64Array[] {
  const { raster, fields, frame } = source;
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
