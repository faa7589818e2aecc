import type { Job } from '../../base/jobs/job.ts';
import { requireAttribute } from '../../scan/attributes/pure/attributes.ts';
import { shownByDefault } from '../../scan/attributes/value-ranges.ts';
import { attributeFields } from '../../scan/attributes/values.ts';
import type { Field } from '../../scan/field.ts';
import { measureAngularSteps } from '../../scan/raster/angular-steps.ts';
import type { Raster } from '../../scan/raster/raster.ts';
import type { Scan, ScanHeader } from '../../scan/scan.ts';
import { DEFAULT_OPTIONS } from '../common/options.ts';
import { chooseColorScale } from './color-scale.ts';
import { gridPicture } from './grid-picture.ts';
import { writeViewable } from './viewable.ts';

/** The fields that a raster must hold for `writeTexture`. */
export const textureFields = (header: ScanHeader, attribute = requireAttribute(header)): Field[] =>
  attributeFields(attribute, header.fields);

/**
 * Creates an opaque image of the scan's colour, else its intensity, else its range, with one pixel for each of the
 * raster's. Colours reach a few pixels into the holes.
 */
export async function writeTexture(
  scan: Scan,
  raster: Raster,
  { path, format }: { path: string; format: 'png' | 'jpg' },
  job: Job,
): Promise<void> {
  const { header } = scan;
  const attribute = await shownByDefault(scan, job);
  const frame = attribute.kind === 'range' ? { viewpoint: (await measureAngularSteps(scan, job)).viewpoint } : {};
  const picture = gridPicture(header, raster, attribute, frame);
  const colorScale = await chooseColorScale(picture, DEFAULT_OPTIONS, job.phase('Texturing', 0, 0.2));
  const as = { format, quality: DEFAULT_OPTIONS.quality };
  await writeViewable(path, { picture, colorScale, opaque: true }, as, job.phase('Texturing', 0.2, 1));
}
