// A PNG, or a TIFF in strips, decodes only row by row, while records often run column by column. Such an image is
// unpacked once into a scratch file of upright slabs, from which any window is cheap to read.
import { closeSync, openSync } from 'node:fs';
import { ScanfoldError } from '../../errors.ts';
import { copyValues, type ImageBand, type ImageShape } from '../../imaging/codecs/pixels.ts';
import { writeAt } from '../../io/sink.ts';
import { readFully } from '../../io/source.ts';
import type { Rectangle } from '../../raster/window.ts';
import { bytesOf, bytesPerValue, newColumn, type Column } from '../../scan/field.ts';

export interface Unpacked extends ImageShape {
  path: string;
}

const SLAB_WIDTH = 128;

function positionOf({ width, height, storage }: Unpacked, channel: number, slab: number, y: number): number {
  return ((channel * Math.ceil(width / SLAB_WIDTH) + slab) * height + y) * SLAB_WIDTH * bytesPerValue(storage);
}

export function writeUnpacked(image: Unpacked, { y, height, channels }: ImageBand): void {
  const rows = newColumn(image.storage, SLAB_WIDTH * height);
  channels.forEach((values, channel) => {
    for (let x = 0; x < image.width; x += SLAB_WIDTH) {
      const width = Math.min(SLAB_WIDTH, image.width - x);
      for (let row = 0; row < height; row++) {
        copyValues([values, row * image.width + x, 1], [rows, row * SLAB_WIDTH, 1], width);
      }
      writeAt(image.path, bytesOf(rows), positionOf(image, channel, x / SLAB_WIDTH, y));
    }
  });
}

export function readUnpacked(image: Unpacked, channel: number, { x, y, width, height }: Rectangle): Column {
  const rows = newColumn(image.storage, SLAB_WIDTH * height);
  const values = newColumn(image.storage, width * height);
  const descriptor = openSync(image.path, 'r');
  try {
    for (let slab = Math.floor(x / SLAB_WIDTH); slab * SLAB_WIDTH < x + width; slab++) {
      if (readFully(descriptor, bytesOf(rows), positionOf(image, channel, slab, y)) < rows.byteLength) {
        throw new ScanfoldError('io', 'a scratch file was cut short', { file: image.path });
      }
      const left = Math.max(x, slab * SLAB_WIDTH);
      const shared = Math.min(x + width, (slab + 1) * SLAB_WIDTH) - left;
      for (let row = 0; row < height; row++) {
        copyValues([rows, row * SLAB_WIDTH + (left % SLAB_WIDTH), 1], [values, row * width + left - x, 1], shared);
      }
    }
    return values;
  } finally {
    closeSync(descriptor);
  }
}
