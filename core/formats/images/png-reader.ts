import { createInflate } from 'node:zlib';
import type { ByteSource } from '../../base/io/source.ts';
import { bytesOf, newColumn, type Column } from '../../scan/field.ts';
import { deinterleave } from '../../scan/raster/copy.ts';
import { ByteStream, decompressed } from './byte-stream.ts';
import { ZLIB_HEADER } from './deflate.ts';
import { inflateBlocks } from './inflate.ts';
import { BAND_BYTES, bandOf, rowsInBand, samplesOf, type ImageBand } from './pixels.ts';
import { unfilterRows } from './png-filters.ts';
import { FILTER } from './png-format.ts';
import { chunkData, chunkPieces, pngChunks, type PngChunk, type PngInfo } from './png-header.ts';

/** The pixels that one pass holds: every `xStep`th from `x`, in every `yStep`th row from `y`. */
type Pass = [x: number, y: number, xStep: number, yStep: number];

const WHOLE: Pass = [0, 0, 1, 1];
// prettier-ignore
const ADAM7: Pass[] = [
  [0, 0, 8, 8], [4, 0, 8, 8], [0, 4, 4, 8], [2, 0, 4, 4], [0, 2, 2, 4], [1, 0, 2, 2], [0, 1, 1, 2],
];
const MAX_LONE_BAND_BYTES = 32 << 20;

const stepsBelow = (end: number, start: number, step: number): number => Math.max(0, Math.ceil((end - start) / step));
const strideOf = (png: PngInfo, width: number): number => Math.ceil((width * png.samples * png.bits) / 8);
const pixelBytes = (png: PngInfo): number => strideOf(png, 1);

function* compressedPieces(source: ByteSource): Generator<Uint8Array> {
  for (const chunk of pngChunks(source)) if (chunk.type === 'IDAT') yield* chunkPieces(source, chunk);
}

function valuesOf(png: PngInfo, rows: Uint8Array, width: number): Column {
  return samplesOf(rows, png, rows.length / strideOf(png, width), width * png.samples);
}

/** Spreads the rows of a pass over the pixels of a band. `top` is the band's row that takes the first. */
function spread(png: PngInfo, rows: Uint8Array, [x, , xStep, yStep]: Pass, top: number, band: Column): void {
  const width = stepsBelow(png.width, x, xStep);
  const [source, target] = [valuesOf(png, rows, width), band].map(bytesOf);
  const size = png.samples * band.BYTES_PER_ELEMENT;
  for (let row = top, from = 0; from < source.length; row += yStep) {
    for (let n = 0, to = (row * png.width + x) * size; n < width; n++, to += xStep * size) {
      for (let byte = 0; byte < size; byte++) target[to + byte] = source[from++];
    }
  }
}

const bandOfPixels = (png: PngInfo, y: number, pixels: Column): ImageBand =>
  bandOf(png, y, pixels.length / (png.width * png.samples), deinterleave(pixels, png.samples, png.stored));

/** Any PNG, top to bottom. The passes of an interlaced one are read side by side, so that it needs no more memory. */
export async function* pngBands(source: ByteSource, png: PngInfo): AsyncGenerator<ImageBand> {
  const readers: { pass: Pass; stream: ByteStream; above: Uint8Array }[] = [];
  try {
    let passStart = 0;
    for (const pass of png.interlaced ? ADAM7 : [WHOLE]) {
      const stride = strideOf(png, stepsBelow(png.width, pass[0], pass[2]));
      const length = stride && (stride + 1) * stepsBelow(png.height, pass[1], pass[3]);
      if (length === 0) continue;
      const stream = new ByteStream(decompressed(compressedPieces(source), createInflate({ chunkSize: BAND_BYTES })));
      readers.push({ pass, stream, above: new Uint8Array(stride) });
      await stream.skip(passStart);
      passStart += length;
    }
    const bandRows = rowsInBand(png.width * pixelBytes(png));
    for (let y = 0; y < png.height; y += bandRows) {
      const height = Math.min(bandRows, png.height - y);
      let pixels = newColumn(png.stored, png.interlaced ? png.width * height * png.samples : 0);
      for (const reader of readers) {
        const { pass, stream, above } = reader;
        const [done, next] = [y, y + height].map((end) => stepsBelow(end, pass[1], pass[3]));
        if (next === done) continue;
        const rows = unfilterRows(await stream.take((next - done) * (above.length + 1)), pixelBytes(png), above);
        reader.above = rows.slice(-above.length);
        if (png.interlaced) spread(png, rows, pass, pass[1] + done * pass[3] - y, pixels);
        else pixels = valuesOf(png, rows, png.width);
      }
      yield bandOfPixels(png, y, pixels);
    }
    await readers.at(-1)?.stream.finish();
  } finally {
    for (const { stream } of readers) await stream.close();
  }
}

/** The chunks of a PNG that our writer seems to have made, each a band that `readLoneBand` decodes alone. Else null. */
export function loneBands(source: ByteSource, png: PngInfo): PngChunk[] | null {
  const chunks: PngChunk[] = [];
  for (const chunk of pngChunks(source)) {
    if (chunk.type !== 'IDAT') continue;
    if (chunks.length === 0 && chunk.length !== ZLIB_HEADER.length) return null;
    chunks.push(chunk);
  }
  const bands = chunks.slice(1, -1);
  return !png.interlaced && bands.length > 0 && bands.every(({ length }) => length <= MAX_LONE_BAND_BYTES)
    ? bands
    : null;
}

/** Null where the chunk turns out to depend on its neighbours. The band's `y` is 0: only the caller can know better. */
export function readLoneBand(source: ByteSource, png: PngInfo, chunk: PngChunk): ImageBand | null {
  const filtered = inflateBlocks(chunkData(source, chunk), MAX_LONE_BAND_BYTES);
  if (!filtered) return null;
  const stride = strideOf(png, png.width);
  const height = filtered.length / (stride + 1);
  if (!Number.isInteger(height) || !(filtered[0] <= FILTER.sub)) return null;
  return bandOfPixels(
    png,
    0,
    valuesOf(png, unfilterRows(filtered, pixelBytes(png), new Uint8Array(stride)), png.width),
  );
}
