import { readFile } from 'node:fs/promises';
import type { Job } from '../../base/jobs/job.ts';
import { PHOTO_ATTRIBUTE } from '../../scan/attributes/pure/attributes.ts';
import { SAME_TRIPOD } from '../../scan/photo.ts';
import type { PlacedImage } from '../../scan/photos/photos.ts';
import type { Rectangle } from '../../scan/raster/window.ts';
import type { Scan } from '../../scan/scan.ts';
import { PHOTO_COLOR_FIELDS } from '../../operations/photo-color/colorize.ts';
import {
  decodePhotos,
  finestResolution,
  requirePhotos,
  type DecodedPhoto,
} from '../../operations/photo-color/decoded-photos.ts';
import { placesOf } from '../../operations/photo-color/places.ts';
import { samplePhotos } from '../../operations/photo-color/sample.ts';
import { DEFAULT_OPTIONS } from '../common/options.ts';
import type { Picture } from '../pictures/picture.ts';
import { writeViewable } from '../pictures/viewable.ts';
import { azimuthAt, elevationAt, sphereWidth } from './sphere/projection.ts';

interface Stitching {
  photos: DecodedPhoto[];
  width: number;
}

const PRODUCT = 'panorama from photos';

/** Photos from several places show different things in one direction: those of this tripod count, or else the nearest. */
function stitchedImages(scan: Scan): PlacedImage[] {
  const images = requirePhotos(scan, PRODUCT);
  const here = images.filter(({ fromScanner }) => Math.hypot(...fromScanner.translation) <= SAME_TRIPOD);
  return here.length > 0 ? here : placesOf(images)[0].photos;
}

export function stitchValues({ input, rectangle }: { input: Stitching; rectangle: Rectangle }): Float64Array[] {
  const { width, height } = rectangle;
  const [x, y, z] = [0, 1, 2].map(() => new Float64Array(width * height));
  const azimuths = Float64Array.from({ length: width }, (_, n) => azimuthAt(rectangle.x + n + 0.5, input.width));
  const [cosines, sines] = [azimuths.map(Math.cos), azimuths.map(Math.sin)];
  for (let row = 0, i = 0; row < height; row++) {
    const elevation = elevationAt(rectangle.y + row + 0.5, input.width);
    const flat = Math.cos(elevation);
    z.fill(Math.sin(elevation), i, i + width);
    for (let column = 0; column < width; column++, i++) {
      x[i] = flat * cosines[column];
      y[i] = flat * sines[column];
    }
  }
  return samplePhotos(input.photos, { x, y, z, valid: new Uint8Array(x.length).fill(1) });
}

/** The width at which a stitched panorama is as sharp as the station's photos. */
export function photoWidth(scan: Scan): number {
  const images = stitchedImages(scan);
  const pixels = images.reduce((sum, { width, height }) => sum + width * height, 0);
  return sphereWidth(1 / finestResolution(images), pixels);
}

/** The station's photos as an equirectangular picture in the scanner's frame. `width` must be even. */
export async function stitchPicture(scan: Scan, width: number, job: Job): Promise<Picture> {
  const images = stitchedImages(scan);
  if (images.some(({ fromScanner }) => Math.hypot(...fromScanner.translation) > SAME_TRIPOD)) {
    job.warn(
      `some photos were taken over ${SAME_TRIPOD} m from the scanner; near things will not line up with the points`,
    );
  }
  // Without depth there are only directions, so every camera is moved to the scanner.
  const photos = (await decodePhotos(scan, images, width / (2 * Math.PI), job)).map((photo): DecodedPhoto => ({
    ...photo,
    fromScanner: { ...photo.fromScanner, translation: [0, 0, 0] },
  }));
  return {
    width,
    height: width / 2,
    pixelAspect: 1,
    attribute: PHOTO_ATTRIBUTE,
    origin: { fields: PHOTO_COLOR_FIELDS },
    values: { task: 'panorama.stitchValues', input: { photos, width } satisfies Stitching },
  };
}

/**
 * The station's photos as a 2:1 equirectangular JPEG in the scanner's frame: +X at the centre, +Y to its left. It is
 * `width` pixels wide, or less if the photos have no more detail.
 */
export async function stitchedPhoto(scan: Scan, { width }: { width: number }, job: Job): Promise<Uint8Array> {
  const even = Math.min(2 * Math.ceil(width / 2), photoWidth(scan));
  const picture = await stitchPicture(scan, even, job.phase('Decoding photos', 0, 0.4));
  const path = job.scratchPath('stitched.jpg');
  const as = { format: 'jpg', quality: DEFAULT_OPTIONS.quality } as const;
  await writeViewable(
    path,
    { picture, colorScale: { range: [0, 255], colormap: 'grey' } },
    as,
    job.phase('Stitching', 0.4, 1),
  );
  return readFile(path);
}
