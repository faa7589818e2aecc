import { ScanfoldError } from '../../base/errors.ts';
import type { Job } from '../../base/jobs/job.ts';
import type { Camera } from '../../scan/photos/camera.ts';
import { listPhotos, placedPhotos, type PlacedImage } from '../../scan/photos/photos.ts';
import type { Pose } from '../../scan/pose.ts';
import { placeOf, type Scan } from '../../scan/scan.ts';
import type { Unpacked } from './unpack.ts';

/** A photo that is ready to be sampled on any thread. Plain data that lasts until its job ends. */
export interface DecodedPhoto {
  camera: Camera;
  fromScanner: Pose;
  pixels: Unpacked;
}

/** The library holds a decoded image, a working copy and the pixels that it hands over. */
const DECODING_BYTES_PER_PIXEL = 12;

/** The station's projectable photos, or an error that explains why there is no `product` without them. */
export function requirePhotos(scan: Scan, product: string): PlacedImage[] {
  const placed = placedPhotos(scan.header);
  if (placed.length > 0) return placed;
  const all = listPhotos(scan.header);
  const why =
    all.length === 0
      ? 'the scan has no photos'
      : all.some((image) => image.camera)
        ? "the file's photos were not taken at this station"
        : "none of the scan's photos says how it is projected";
  throw new ScanfoldError('unsupported', `no ${product}, because ${why}`, placeOf(scan));
}

/** Pixels a radian of the sharpest of these. */
export const finestResolution = (images: readonly PlacedImage[]): number =>
  images.reduce((finest, { camera }) => Math.max(finest, camera.scaleX), 0);

function warnOfCameras(scan: Scan, images: readonly PlacedImage[], job: Job): void {
  for (const { name, warnings } of listPhotos(scan.header)) {
    for (const warning of warnings) job.warn(`photo "${name}": ${warning}`);
  }
  if (images.some(({ pose }) => !pose)) job.warn('some photos have no pose; they are taken to look from the scanner');
  const distorted = ({ photo }: PlacedImage): boolean =>
    scan.header.photos[photo].metadata.children.some(([name]) => name.endsWith(':distortion'));
  if (images.some(distorted)) job.warn("the photos' lens distortion is not corrected");
}

/** Decodes photos to at most `resolution` pixels a radian. Those of one kind stay together, the sharpest kind first. */
export async function decodePhotos(
  scan: Scan,
  images: PlacedImage[],
  resolution: number,
  job: Job,
): Promise<DecodedPhoto[]> {
  warnOfCameras(scan, images, job);
  const ordered = [...new Set(images.map(({ kind }) => kind))]
    .map((kind) => images.filter((image) => image.kind === kind))
    .sort((a, b) => finestResolution(b) - finestResolution(a))
    .flat();
  const inputs = ordered.map((image) => ({ image, resolution, path: job.scratchPath('photo') }));
  const pixels = images.reduce((most, { width, height }) => Math.max(most, width * height), 0);
  const unpacked = await job.all('photoColor.unpack', inputs, DECODING_BYTES_PER_PIXEL * pixels);
  return ordered.map(({ camera, fromScanner }, at) => ({ camera, fromScanner, pixels: unpacked[at] }));
}
