import { ScanfoldError } from '../../base/errors.ts';
import { writeAt } from '../../base/io/sink.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { bytesOf } from '../../scan/field.ts';
import type { BlobRef } from '../../scan/metadata.ts';
import { readBlob } from '../../scan/parts.ts';
import { closesCircle } from '../../scan/photos/camera.ts';
import type { PlacedImage } from '../../scan/photos/photos.ts';
import { loadImageLibrary } from '../../formats/images/native.ts';

/**
 * A decoded photo in a scratch file, so that threads share it and hold only the patches that they look at. The image
 * has a border of one pixel, and each patch repeats the first row and column of the next: the four pixels around any
 * position lie in one patch. A pixel is RGBA, and 0 where the photo shows nothing.
 */
export interface Unpacked {
  path: string;
  width: number;
  height: number;
}

export const PATCH_BITS = 6;
export const PATCH_STEP = 1 << PATCH_BITS;
export const PATCH_SIDE = PATCH_STEP + 1;

export const patchCount = (pixels: number): number => (pixels >> PATCH_BITS) + 1;

interface Decoded {
  width: number;
  height: number;
  /** Grey, grey and alpha, RGB, or RGB and alpha. */
  channels: number;
  values: Uint8Array | Uint16Array;
}

type Size = Pick<Decoded, 'width' | 'height'>;

/** Shrinking by less than this gains nothing. */
const WORTH_SHRINKING = 0.9;

/** Decodes to the size that `resize` chooses, given the image's own. */
async function decode(
  blob: BlobRef,
  what: string,
  resize: (own: Size) => Size,
  context: TaskContext,
): Promise<Decoded> {
  const { Transformer, FastResizeFilter, ResizeFit, JsColorType } = await loadImageLibrary();
  const image = new Transformer(await readBlob(blob, context));
  try {
    const own = image.metadataSync();
    const { width, height } = resize(own);
    const resized = width !== own.width || height !== own.height;
    if (resized) image.fastResize({ width, height, filter: FastResizeFilter.Bilinear, fit: ResizeFit.Fill });
    const bytes = image.rawPixelsSync();
    const deep = !resized && own.colorType >= JsColorType.L16;
    const values = deep ? new Uint16Array(bytes.buffer, bytes.byteOffset, bytes.length / 2) : bytes;
    return { width, height, channels: values.length / (width * height), values };
  } catch (error) {
    const reason = error instanceof Error ? error.message : String(error);
    throw new ScanfoldError(/limit/i.test(reason) ? 'limit' : 'damaged', `${what} cannot be decoded: ${reason}`);
  }
}

/** Fills `into` with one row of an image as RGBA. */
function readRow({ width, channels, values }: Decoded, mask: Decoded | null, row: number, into: Int32Array): void {
  const shift = 8 * (values.BYTES_PER_ELEMENT - 1);
  const step = channels < 3 ? 0 : 1;
  const hasAlpha = channels % 2 === 0;
  for (let x = 0, at = row * width * channels; x < width; x++, at += channels) {
    const color =
      (values[at] >> shift) | ((values[at + step] >> shift) << 8) | ((values[at + 2 * step] >> shift) << 16);
    into[x] = hasAlpha && values[at + channels - 1] >> shift < 128 ? 0 : color | (0xff << 24);
  }
  if (!mask) return;
  for (let x = 0; x < width; x++) if (mask.values[(row * width + x) * mask.channels] === 0) into[x] = 0;
}

export interface UnpackRequest {
  image: PlacedImage;
  path: string;
  /** Pixels a radian that will be asked of it. A finer photo is shrunk, or sampling it would give moire. */
  resolution: number;
}

export async function unpack({ image, path, resolution }: UnpackRequest, context: TaskContext): Promise<Unpacked> {
  const { camera, name } = image;
  const shrink = (own: Size): Size => {
    if (own.width !== camera.width || own.height !== camera.height) {
      const sizes = `${own.width} x ${own.height} pixels, not the declared ${camera.width} x ${camera.height}`;
      context.warn(`photo "${name}" has ${sizes}; it is stretched to fit`);
    }
    const side = (pixels: number, wanted: number): number =>
      wanted < WORTH_SHRINKING * pixels ? Math.max(1, Math.round(wanted)) : pixels;
    return {
      width: side(own.width, (camera.width * resolution) / camera.scaleX),
      height: side(own.height, (camera.height * resolution) / camera.scaleY),
    };
  };
  const decoded = await decode(image.image, `photo "${name}"`, shrink, context);
  const mask = image.mask && (await decode(image.mask, `the mask of photo "${name}"`, () => decoded, context));
  const { width, height } = decoded;
  const across = patchCount(width);
  const line = new Int32Array(across * PATCH_STEP + 1);
  const patches = new Int32Array(across * PATCH_SIDE * PATCH_SIDE);
  const wraps = closesCircle(camera);
  for (let patchRow = 0; patchRow < patchCount(height); patchRow++) {
    context.throwIfCancelled();
    for (let y = 0; y < PATCH_SIDE; y++) {
      readRow(decoded, mask, Math.max(0, Math.min(height - 1, patchRow * PATCH_STEP + y - 1)), line.subarray(1));
      line[0] = line[wraps ? width : 1];
      line[width + 1] = line[wraps ? 1 : width];
      for (let n = 0; n < across; n++) {
        patches.set(line.subarray(n * PATCH_STEP, n * PATCH_STEP + PATCH_SIDE), (n * PATCH_SIDE + y) * PATCH_SIDE);
      }
    }
    writeAt(path, bytesOf(patches), null);
  }
  return { path, width, height };
}
