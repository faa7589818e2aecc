import { fileRef, withSource, type ByteSource } from '../../base/io/source.ts';
import { bytesOf } from '../../scan/field.ts';
import { closesCircle, project } from '../../scan/photos/camera.ts';
import type { Points } from '../../scan/points.ts';
import { linearOf } from '../../scan/pose.ts';
import type { DecodedPhoto } from './decoded-photos.ts';
import { PATCH_BITS, PATCH_SIDE, PATCH_STEP, patchCount } from './unpack.ts';

const PATCH_PIXELS = PATCH_SIDE * PATCH_SIDE;
const KEPT_PATCHES = 1024;
/** Pixels by which a position may lie outside an image: the faces of a cube must leave no crack between them. */
const EDGE_SLACK = 0.5;

/** Reads a photo's patches on demand, and keeps a bounded number of them. */
function patchReader(file: ByteSource): (patch: number) => Int32Array {
  const kept = new Map<number, Int32Array>();
  return (patch) => {
    let pixels = kept.get(patch);
    if (pixels) return pixels;
    if (kept.size === KEPT_PATCHES) kept.clear();
    pixels = new Int32Array(PATCH_PIXELS);
    file.readInto(bytesOf(pixels), 4 * PATCH_PIXELS * patch);
    kept.set(patch, pixels);
    return pixels;
  };
}

/** Adds what one photo shows of each open point to `sums`: weighted red, green and blue, and the weight. */
function addPhoto(photo: DecodedPhoto, file: ByteSource, { x, y, z, valid: open }: Points, sums: Float64Array[]): void {
  const { camera, pixels } = photo;
  const [a, b, c, d, e, f, g, h, k] = linearOf(photo.fromScanner);
  const [tx, ty, tz] = photo.fromScanner.translation;
  const [red, green, blue, weights] = sums;
  const { width, height } = camera;
  const [scaleX, scaleY] = [pixels.width / width, pixels.height / height];
  const wraps = closesCircle(camera);
  const across = patchCount(pixels.width);
  const readPatch = patchReader(file);
  const position = new Float64Array(2);
  let patch: Int32Array = new Int32Array(0);
  let current = -1;
  for (let i = 0; i < open.length; i++) {
    if (open[i] === 0) continue;
    const px = x[i];
    const py = y[i];
    const pz = z[i];
    const cz = g * px + h * py + k * pz + tz;
    if (!project(camera, a * px + b * py + c * pz + tx, d * px + e * py + f * pz + ty, cz, position)) continue;
    const u = position[0];
    const v = position[1];
    const inside = Math.min(wraps ? height : Math.min(u, width - u), v, height - v) + EDGE_SLACK;
    if (!(inside > 0)) continue;

    const left = Math.max(0, Math.min(width, u)) * scaleX + 0.5;
    const top = Math.max(0, Math.min(height, v)) * scaleY + 0.5;
    const column = left | 0;
    const row = top | 0;
    const wanted = (row >> PATCH_BITS) * across + (column >> PATCH_BITS);
    if (wanted !== current) patch = readPatch((current = wanted));
    const at = (row & (PATCH_STEP - 1)) * PATCH_SIDE + (column & (PATCH_STEP - 1));
    const p00 = patch[at];
    const p10 = patch[at + 1];
    const p01 = patch[at + PATCH_SIDE];
    const p11 = patch[at + PATCH_SIDE + 1];
    const w11 = (left - column) * (top - row);
    const w10 = left - column - w11;
    const w01 = top - row - w11;
    const w00 = 1 - w10 - w01 - w11;
    const shown = w00 * (p00 >>> 31) + w10 * (p10 >>> 31) + w01 * (p01 >>> 31) + w11 * (p11 >>> 31);
    if (shown < 0.5) continue;
    // Where photos overlap, each fades out toward its edge.
    const weight = inside * inside;
    red[i] += weight * (w00 * (p00 & 255) + w10 * (p10 & 255) + w01 * (p01 & 255) + w11 * (p11 & 255));
    green[i] +=
      weight *
      (w00 * ((p00 >> 8) & 255) + w10 * ((p10 >> 8) & 255) + w01 * ((p01 >> 8) & 255) + w11 * ((p11 >> 8) & 255));
    blue[i] +=
      weight *
      (w00 * ((p00 >> 16) & 255) + w10 * ((p10 >> 16) & 255) + w01 * ((p01 >> 16) & 255) + w11 * ((p11 >> 16) & 255));
    weights[i] += weight * shown;
  }
}

/**
 * Red, green and blue from 0 to 255 for points in the scanner's frame, and NaN for those that no photo shows.
 * Photos of one kind are blended. Those of a later kind only fill what the earlier ones leave open.
 */
export function samplePhotos(photos: readonly DecodedPhoto[], points: Points): Float64Array[] {
  const open = points.valid.slice();
  const sums = [0, 1, 2, 3].map(() => new Float64Array(open.length));
  const weights = sums[3];
  photos.forEach((photo, at) => {
    if (at > 0 && photo.camera.kind !== photos[at - 1].camera.kind) {
      for (let i = 0; i < open.length; i++) if (weights[i] > 0) open[i] = 0;
    }
    withSource(fileRef(photo.pixels.path), (file) => addPhoto(photo, file, { ...points, valid: open }, sums));
  });
  const colors = sums.slice(0, 3);
  for (const channel of colors) for (let i = 0; i < channel.length; i++) channel[i] /= weights[i];
  return colors;
}
