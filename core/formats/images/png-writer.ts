// A PNG is one deflate stream. Bands of rows are compressed apart, each ending on a byte, so that any thread can
// encode any band and the results only need to be put one after the other.
import { withSink } from '../../base/io/sink.ts';
import { bytesOf } from '../../scan/field.ts';
import { crc32, joinAdler32 } from './checksums.ts';
import { deflate, ZLIB_HEADER, zlibEnding } from './deflate.ts';
import { filterRows } from './png-filters.ts';
import { COLOR_TYPE, PNG_SIGNATURE } from './png-format.ts';

export interface PngFormat {
  width: number;
  height: number;
  /** Grey, grey and alpha, RGB, or RGB and alpha. */
  channels: 1 | 2 | 3 | 4;
  depth: 8 | 16;
  /** Width over height of a pixel. */
  pixelAspect?: number;
  /** Compress three times as fast, into a file about a tenth larger. */
  quick?: boolean;
}

/** Compressed rows. Plain data, for a task to return. */
export interface PngBand {
  chunk: Uint8Array;
  adler: number;
  /** Bytes before compression. */
  length: number;
}

const COLOR_TYPES = [COLOR_TYPE.grey, COLOR_TYPE.greyAlpha, COLOR_TYPE.rgb, COLOR_TYPE.rgba];
const ASPECT_UNITS = 10_000;

const rowBytes = ({ width, channels, depth }: PngFormat): number => (width * channels * depth) / 8;

function words(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, at) => bytes.writeUInt32BE(value, 4 * at));
  return bytes;
}

function chunk(type: string, data: Uint8Array | number[]): Uint8Array {
  const bytes = new Uint8Array(data.length + 12);
  bytes.set(words(data.length));
  bytes.set(Buffer.from(type), 4);
  bytes.set(data, 8);
  bytes.set(words(crc32(bytes.subarray(4, -4))), bytes.length - 4);
  return bytes;
}

/** Compresses any number of whole rows, channels interleaved. `pixels` is left as it is. */
export function encodePngBand(format: PngFormat, pixels: Uint8Array | Uint16Array): PngBand {
  const stride = rowBytes(format);
  if (pixels.BYTES_PER_ELEMENT * 8 !== format.depth || pixels.length === 0 || pixels.byteLength % stride !== 0) {
    throw new Error(`A PNG band must be whole rows of ${format.depth}-bit values.`);
  }
  const bytes = format.depth === 16 ? Buffer.from(bytesOf(pixels)).swap16() : bytesOf(pixels);
  const step = stride / format.width;
  const filtered = filterRows(bytes, stride, step);
  const { blocks, adler } = deflate(filtered, format.quick ? { size: 1 } : { stride, step });
  return { chunk: chunk('IDAT', blocks), adler, length: filtered.length };
}

function opening({ width, height, channels, depth, pixelAspect = 1 }: PngFormat): Uint8Array {
  const density = words(ASPECT_UNITS, Math.round(ASPECT_UNITS * pixelAspect));
  return Buffer.concat([
    PNG_SIGNATURE,
    chunk('IHDR', [...words(width, height), depth, COLOR_TYPES[channels - 1], 0, 0, 0]),
    ...(pixelAspect === 1 ? [] : [chunk('pHYs', [...density, 0])]),
    chunk('IDAT', ZLIB_HEADER),
  ]);
}

function closing(format: PngFormat, bands: readonly Omit<PngBand, 'chunk'>[]): Uint8Array {
  const rows = bands.reduce((sum, band) => sum + band.length, 0) / (rowBytes(format) + 1);
  if (rows !== format.height) throw new Error(`A PNG of ${format.height} rows was given ${rows}.`);
  const adler = bands.reduce((sum, band) => joinAdler32(sum, band.adler, band.length), 1);
  return Buffer.concat([chunk('IDAT', zlibEnding(adler)), chunk('IEND', [])]);
}

/** Creates `path` from bands in order, top first, such as those that `job.map` yields. */
export function writePng(
  path: string,
  format: PngFormat,
  bands: AsyncIterable<PngBand> | Iterable<PngBand>,
): Promise<void> {
  return withSink(path, async (sink) => {
    const written: Omit<PngBand, 'chunk'>[] = [];
    await sink.write(opening(format));
    for await (const { chunk: bytes, ...band } of bands) {
      written.push(band);
      await sink.write(bytes);
    }
    await sink.write(closing(format, written));
  });
}

/** A whole PNG, on the calling thread: for small images. */
export function encodePng(format: PngFormat, pixels: Uint8Array | Uint16Array): Uint8Array {
  const band = encodePngBand(format, pixels);
  return Buffer.concat([opening(format), band.chunk, closing(format, [band])]);
}
