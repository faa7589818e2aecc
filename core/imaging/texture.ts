import { DEFAULT_OPTIONS } from '../export/options.ts';
import type { Job } from '../jobs/job.ts';
import type { Raster } from '../raster/raster.ts';
import { measureSweep } from '../raster/sweep.ts';
import type { Field } from '../scan/field.ts';
import type { Scan, ScanHeader } from '../scan/scan.ts';
import { gridPicture } from './grid-picture.ts';
import { chooseLook } from './look.ts';
import { requireAttribute } from './pure/attributes.ts';
import { attributeFields } from './values.ts';
import { writeViewable } from './viewable.ts';

/** The fields that a raster must hold for `writeTexture`. */
export const textureFields = (header: ScanHeader): Field[] => attributeFields(requireAttribute(header), header.fields);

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
  const attribute = requireAttribute(header);
  const frame = attribute.kind === 'range' ? { viewpoint: (await measureSweep(scan, job)).viewpoint } : {};
  const picture = gridPicture(header, raster, attribute, frame);
  const look = await chooseLook(picture, DEFAULT_OPTIONS, job.phase('Texturing', 0, 0.2));
  const as = { format, quality: DEFAULT_OPTIONS.quality };
  await writeViewable(path, { picture, look, opaque: true }, as, job.phase('Texturing', 0.2, 1));
}
