import { join } from 'node:path';
import { locate } from '../../base/errors.ts';
import type { Job } from '../../base/jobs/job.ts';
import { safeStem, StemPool } from '../../base/names.ts';
import { placeOf, type Scan } from '../../scan/scan.ts';
import type { Exporter, ExportTarget } from '../common/exporter.ts';
import type { ExportOptions } from '../common/options.ts';
import { chooseColorScale } from '../pictures/color-scale.ts';
import type { Picture } from '../pictures/picture.ts';
import { writeViewable, type ViewableFormat } from '../pictures/viewable.ts';
import { panoramaPictures, poseFor } from './panorama.ts';
import { photoSphereXmp } from './sphere/projection.ts';

/** Three bytes each still leave room for the longest stem. */
const MAX_SUFFIX_LETTERS = 28;

function viewableFormat({ format, quality, projection }: ExportOptions, { width }: Picture): ViewableFormat {
  if (format !== 'jpg') return { format: 'png' };
  return { format, quality, xmp: projection === 'equirectangular' ? photoSphereXmp(width) : undefined };
}

async function writePicture(
  path: string,
  picture: Picture,
  scan: Scan,
  options: ExportOptions,
  job: Job,
): Promise<void> {
  if (options.format === 'tif') {
    const { writeRealTiff } = await import('./real-tiff.ts');
    return writeRealTiff(path, picture, poseFor(scan, options) !== undefined, job);
  }
  const colorScale = await chooseColorScale(picture, options, job.phase('Measuring values', 0, 0.1));
  await writeViewable(path, { picture, colorScale }, viewableFormat(options, picture), job.phase('Writing', 0.1, 1));
}

async function writePanoramas(scan: Scan, target: ExportTarget, options: ExportOptions, job: Job): Promise<void> {
  const pictures = await panoramaPictures(scan, options, job.phase('Decoding', 0, 0.5));
  const pathOf = (suffix: string): string => join(target.folder, `${target.stem}${suffix}.${options.format}`);
  const writing = job.phase('Writing', 0.5, 1);
  if (options.format === 'exr') {
    const { writeRealExr } = await import('./real-exr.ts');
    return writeRealExr(pathOf(''), pictures, writing);
  }
  const suffixes = new StemPool();
  for (const [n, picture] of pictures.entries()) {
    const name = safeStem(picture.attribute.id).slice(0, MAX_SUFFIX_LETTERS);
    const path = pathOf(pictures.length === 1 ? '' : `_${suffixes.claim(name)}`);
    const phase = writing.phase('Writing', n / pictures.length, (n + 1) / pictures.length);
    await writePicture(path, picture, scan, options, phase);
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
