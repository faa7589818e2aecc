// A PNG, or a TIFF in strips, decodes only row by row, while records often run column by column. Such an image is
// unpacked once into a scratch file of upright slabs, from which any window is cheap to read.
import { closeSync, openSync } from 'node:fs';
import { ScanfoldError } from '../../base/errors.ts';
import { writeAt } from '../../base/io/sink.ts';
import { readFully } from '../../base/io/source.ts';
import { bytesOf, bytesPerValue } from '../../scan/field.ts';
import { copyRows } from '../../scan/raster/copy.ts';
import type { Rectangle } from '../../scan/raster/window.ts';
import type { ImageBand, ImageShape } from '../images/pixels.ts';

export interface Unpacked extends ImageShape {
  path: string;
}

const SLAB_WIDTH = 128;

function positionOf({ width, height, storage }: Unpacked, channel: number, slab: number, y: number): number {
  return ((channel * Math.ceil(width / SLAB_WIDTH) + slab) * height + y) * SLAB_WIDTH * bytesPerValue(storage);
}

export function writeUnpacked(image: Unpacked, { y, height, channels }: ImageBand): void {
  const size = bytesPerValue(image.storage);
  const rows = new Uint8Array(SLAB_WIDTH * size * height);
  channels.forEach((values, channel) => {
    for (let x = 0; x < image.width; x += SLAB_WIDTH) {
      const length = Math.min(SLAB_WIDTH, image.width - x) * size;
      copyRows([bytesOf(values), x * size, image.width * size], [rows, 0, SLAB_WIDTH * size], length, height);
      writeAt(image.path, rows, positionOf(image, channel, x / SLAB_WIDTH, y));
    }
  });
}

export function readUnpacked(
  image: Unpacked,
  channel: number,
  { x, y, width, height }: Rectangle,
  target: Uint8Array,
): void {
  const size = bytesPerValue(image.storage);
  const isSlab = width === SLAB_WIDTH && x % SLAB_WIDTH === 0;
  const rows = isSlab ? target : new Uint8Array(SLAB_WIDTH * size * height);
  const descriptor = openSync(image.path, 'r');
  try {
    for (let slab = Math.floor(x / SLAB_WIDTH); slab * SLAB_WIDTH < x + width; slab++) {
      if (readFully(descriptor, rows, positionOf(image, channel, slab, y)) < rows.length) {
        throw new ScanfoldError('io', 'a scratch file was cut short', { file: image.path });
      }
      if (isSlab) return;
      const left = Math.max(x, slab * SLAB_WIDTH);
      const length = (Math.min(x + width, (slab + 1) * SLAB_WIDTH) - left) * size;
      copyRows(
        [rows, (left % SLAB_WIDTH) * size, SLAB_WIDTH * size],
        [target, (left - x) * size, width * size],
        length,
        height,
      );
    }
  } finally {
    closeSync(descriptor);
  }
}
