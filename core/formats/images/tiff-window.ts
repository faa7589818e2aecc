// The fast way into TIFFs like our own, whose small tiles can each be decoded in one go.
import type { ByteSource } from '../../base/io/source.ts';
import { copyRows } from '../../scan/raster/copy.ts';
import type { Rectangle } from '../../scan/raster/window.ts';
import { damagedImage } from './byte-stream.ts';
import { inflateAt } from './inflate.ts';
import { BAND_BYTES } from './pixels.ts';
import { COMPRESSION, PREDICTOR } from './tiff-format.ts';
import type { TiffInfo } from './tiff-header.ts';
import { sumDifferences } from './tiff-predictor.ts';

export function allowsWindows(tiff: TiffInfo): boolean {
  const plain = tiff.samples === 1 && !tiff.palette && !tiff.bigEndian && tiff.predictor !== PREDICTOR.floatingPoint;
  return plain && tiff.compression === COMPRESSION.deflate && tiff.blockWidth * tiff.blockHeight <= BAND_BYTES;
}

/** Fills `target` with the values of a rectangle within a TIFF that `allowsWindows`. */
export function readTiffWindow(source: ByteSource, tiff: TiffInfo, window: Rectangle, target: Uint8Array): void {
  const { blockWidth, blockHeight } = tiff;
  const size = tiff.bits / 8;
  const stride = blockWidth * size;
  for (let y = window.y - (window.y % blockHeight); y < window.y + window.height; y += blockHeight) {
    const top = Math.max(y, window.y);
    const bottom = Math.min(y + blockHeight, window.y + window.height);
    for (let x = window.x - (window.x % blockWidth); x < window.x + window.width; x += blockWidth) {
      const index = (y / blockHeight) * Math.ceil(tiff.width / blockWidth) + x / blockWidth;
      const block = inflateAt(source, tiff.offsets[index], tiff.counts[index], stride * blockHeight);
      if (block.length < (bottom - y) * stride) throw damagedImage('it holds fewer pixels than its size needs');
      const rows = block.subarray((top - y) * stride, (bottom - y) * stride);
      if (tiff.predictor === PREDICTOR.horizontal) sumDifferences(rows, { width: blockWidth, channels: 1, size });
      const left = Math.max(x, window.x);
      const width = Math.min(x + blockWidth, window.x + window.width) - left;
      const start = ((top - window.y) * window.width + left - window.x) * size;
      copyRows([rows, (left - x) * size, stride], [target, start, window.width * size], width * size, bottom - top);
    }
  }
}
