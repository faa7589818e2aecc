import { join } from 'node:path';
import { locate } from '../errors.ts';
import type { Exporter, ExportTarget } from '../export/exporter.ts';
import { safeStem, StemPool } from '../export/names.ts';
import type { ExportOptions } from '../export/options.ts';
import type { Job } from '../jobs/job.ts';
import { isIdentityPose } from '../scan/pose.ts';
import { placeOf, type Scan } from '../scan/scan.ts';
import { gridPictures } from './grid-picture.ts';
import { chooseLook } from './look.ts';
import type { Picture } from './picture.ts';
import { requireAttribute, type Attribute } from './pure/attributes.ts';
import { writeViewable } from './viewable.ts';

/** Three bytes each still leave room for the longest stem. */
const MAX_SUFFIX_LETTERS = 28;

function chosenAttributes({ header }: Scan, options: ExportOptions): Attribute[] {
  const named = (options.attribute ?? [undefined]).map((id) => requireAttribute(header, id));
  return named.filter(({ id }, at) => named.findIndex((other) => other.id === id) === at);
}

const isPosed = (scan: Scan, options: ExportOptions): boolean =>
  options.frame === 'project' && !isIdentityPose(scan.header.pose);

async function writePicture(
  path: string,
  picture: Picture,
  scan: Scan,
  options: ExportOptions,
  job: Job,
): Promise<void> {
  if (options.format === 'tif') {
    const { writeRealTiff } = await import('./real-tiff.ts');
    return writeRealTiff(path, picture, isPosed(scan, options), job);
  }
  const look = await chooseLook(picture, options, job.phase('Measuring values', 0, 0.2));
  const format = options.format === 'jpg' ? 'jpg' : 'png';
  await writeViewable(path, { picture, look }, { format, quality: options.quality }, job.phase('Writing', 0.2, 1));
}

async function writePanoramas(
  scan: Scan,
  { folder, stem }: ExportTarget,
  options: ExportOptions,
  job: Job,
): Promise<void> {
  const attributes = chosenAttributes(scan, options);
  const pose = isPosed(scan, options) ? scan.header.pose : undefined;
  const pictures = await gridPictures(scan, attributes, { ...options, pose }, job.phase('Decoding', 0, 0.5));
  const pathOf = (suffix: string): string => join(folder, `${stem}${suffix}.${options.format}`);
  const writing = job.phase('Writing', 0.5, 1);
  if (options.format === 'exr') {
    const { writeRealExr } = await import('./real-exr.ts');
    return writeRealExr(pathOf(''), pictures, writing);
  }
  const suffixes = new StemPool();
  for (const [n, picture] of pictures.entries()) {
    const name = safeStem(picture.attribute.id).slice(0, MAX_SUFFIX_LETTERS);
    const path = pathOf(pictures.length === 1 ? '' : `_${suffixes.claim(name)}`);
    await writePicture(
      path,
      picture,
      scan,
      options,
      writing.phase('Writing', n / pictures.length, (n + 1) / pictures.length),
    );
  }
}

/** One attribute gives `STEM.ext` and several give `STEM_ATTRIBUTE.ext`, but one OpenEXR file holds them all. */
export const exportPanorama: Exporter = async ([scan], target, options, job) => {
  try {
    await writePanoramas(scan, target, options, job);
  } catch (error) {
    throw locate(error, placeOf(scan));
  }
};
