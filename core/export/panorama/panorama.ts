import type { Job } from '../../base/jobs/job.ts';
import { PHOTO_ATTRIBUTE, requireAttribute, type Attribute } from '../../scan/attributes/pure/attributes.ts';
import { shownByDefault } from '../../scan/attributes/value-ranges.ts';
import { isIdentityPose, type Pose } from '../../scan/pose.ts';
import { requireGrid, type Scan } from '../../scan/scan.ts';
import type { ExportOptions } from '../common/options.ts';
import { gridPictures } from '../pictures/grid-picture.ts';
import type { Picture } from '../pictures/picture.ts';

/** The pose that coordinates and normals go through, if any. */
export const poseFor = ({ header }: Scan, { frame }: ExportOptions): Pose | undefined =>
  frame === 'project' && !isIdentityPose(header.pose) ? header.pose : undefined;

async function chosenAttributes(scan: Scan, options: ExportOptions, job: Job): Promise<Attribute[]> {
  if (!options.attribute) return [await shownByDefault(scan, job)];
  const named = options.attribute.map((id) =>
    id === PHOTO_ATTRIBUTE.id ? PHOTO_ATTRIBUTE : requireAttribute(scan.header, id),
  );
  return named.filter(({ id }, at) => named.findIndex((other) => other.id === id) === at);
}

function evenWidth({ width }: ExportOptions, job: Job): number | undefined {
  if (width === undefined || width % 2 === 0) return width;
  job.note(`a 2:1 image needs an even width; it is ${width + 1} pixels wide`);
  return width + 1;
}

async function pointPictures(
  scan: Scan,
  attributes: Attribute[],
  options: ExportOptions,
  job: Job,
): Promise<Picture[]> {
  if (attributes.length === 0) return [];
  const pose = poseFor(scan, options);
  if (options.projection === 'grid')
    return gridPictures(scan, attributes, { orientation: options.orientation, pose }, job);
  const { spherePictures } = await import('./sphere/sphere.ts');
  return spherePictures(scan, attributes, { width: evenWidth(options, job), pose }, job);
}

/** On the grid, each cell has the colour that the photos give its point. `width` is that of the other pictures. */
async function photoPicture(scan: Scan, options: ExportOptions, width: number | undefined, job: Job): Promise<Picture> {
  if (options.projection === 'grid') {
    const { colorFromPhotos } = await import('../../operations/photo-color/colorize.ts');
    const colored = colorFromPhotos(scan, { keepFormer: false });
    return (await gridPictures(colored, [PHOTO_ATTRIBUTE], { orientation: options.orientation }, job))[0];
  }
  const { photoWidth, stitchPicture } = await import('./stitch.ts');
  return stitchPicture(scan, width ?? evenWidth(options, job) ?? photoWidth(scan), job);
}

/** A picture of each attribute that the options name, all of one size. */
export async function panoramaPictures(scan: Scan, options: ExportOptions, job: Job): Promise<Picture[]> {
  if (options.projection === 'grid') requireGrid(scan, 'panorama');
  const attributes = await chosenAttributes(scan, options, job);
  const ofPoints = attributes.filter((attribute) => attribute !== PHOTO_ATTRIBUTE);
  const share = ofPoints.length / attributes.length;
  const pictures = await pointPictures(scan, ofPoints, options, job.phase('Decoding', 0, share));
  if (share === 1) return pictures;
  const photo = await photoPicture(scan, options, pictures.at(0)?.width, job.phase('Decoding photos', share, 1));
  return [...pictures, photo];
}
