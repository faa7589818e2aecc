import type { ByteSource } from '../../base/io/source.ts';
import { bytesOf, bytesPerValue, newColumn, type Column } from '../../scan/field.ts';
import { copyRows, deinterleave, type Rows } from '../../scan/raster/copy.ts';
import { ByteStream } from './byte-stream.ts';
import { bandOf, rowsInBand, samplesOf, type ImageBand } from './pixels.ts';
import { blockPieces } from './tiff-compression.ts';
import { PREDICTOR } from './tiff-format.ts';
import type { TiffInfo } from './tiff-header.ts';
import { sumDifferences, sumFloatDifferences } from './tiff-predictor.ts';

/** A tile or strip whose rows are being read. */
interface OpenBlock {
  x: number;
  firstSample: number;
  stream: ByteStream;
}

const blockSamples = (tiff: TiffInfo): number => (tiff.planar ? 1 : tiff.samples);
const blockStride = (tiff: TiffInfo): number => Math.ceil((tiff.blockWidth * blockSamples(tiff) * tiff.bits) / 8);

function openBlocks(source: ByteSource, tiff: TiffInfo, blockRow: number): OpenBlock[] {
  const { blockWidth, blockHeight, compression } = tiff;
  const [across, down] = [Math.ceil(tiff.width / blockWidth), Math.ceil(tiff.height / blockHeight)];
  const size = blockStride(tiff) * blockHeight;
  const blocks: OpenBlock[] = [];
  for (let firstSample = 0; firstSample < tiff.samples; firstSample += blockSamples(tiff)) {
    for (let column = 0; column < across; column++) {
      const index = (firstSample * down + blockRow) * across + column;
      const pieces = blockPieces(source, { compression, offset: tiff.offsets[index], count: tiff.counts[index], size });
      blocks.push({ x: column * blockWidth, firstSample, stream: new ByteStream(pieces) });
    }
  }
  return blocks;
}

function valuesOfRows(tiff: TiffInfo, bytes: Uint8Array, rows: number): Column {
  const shape = { width: tiff.blockWidth, channels: blockSamples(tiff), size: tiff.bits / 8 };
  const rowValues = shape.width * shape.channels;
  if (tiff.predictor === PREDICTOR.floatingPoint) {
    return samplesOf(sumFloatDifferences(bytes, shape), { ...tiff, bigEndian: false }, rows, rowValues);
  }
  const values = samplesOf(bytes, tiff, rows, rowValues);
  if (tiff.predictor === PREDICTOR.horizontal) sumDifferences(bytesOf(values), shape);
  return values;
}

/** Copies the next rows of a block into a band, from the band's row `top` on. */
function placeRows(tiff: TiffInfo, block: OpenBlock, values: Column, top: number, band: Column[]): void {
  const size = values.BYTES_PER_ELEMENT;
  const length = Math.min(tiff.blockWidth, tiff.width - block.x) * size;
  deinterleave(values, blockSamples(tiff), tiff.stored).forEach((samples, n) => {
    const target: Rows = [bytesOf(band[block.firstSample + n]), (top * tiff.width + block.x) * size, tiff.width * size];
    copyRows([bytesOf(samples), 0, tiff.blockWidth * size], target, length, samples.length / tiff.blockWidth);
  });
}

/** Any TIFF, from the row `top` to just above `bottom`. Each of those must begin a row of blocks, or end the image. */
export async function* tiffBands(
  source: ByteSource,
  tiff: TiffInfo,
  top = 0,
  bottom = tiff.height,
): AsyncGenerator<ImageBand> {
  const stride = blockStride(tiff);
  const bandRows = rowsInBand(tiff.width * tiff.samples * bytesPerValue(tiff.stored));
  let blocks: OpenBlock[] = [];
  try {
    for (let y = top; y < bottom; y += bandRows) {
      const height = Math.min(bandRows, bottom - y);
      const band = Array.from({ length: tiff.samples }, () => newColumn(tiff.stored, tiff.width * height));
      for (let row = y; row < y + height;) {
        const within = row % tiff.blockHeight;
        if (within === 0) blocks = openBlocks(source, tiff, row / tiff.blockHeight);
        const rows = Math.min(tiff.blockHeight - within, y + height - row, rowsInBand(stride));
        for (const block of blocks) {
          placeRows(tiff, block, valuesOfRows(tiff, await block.stream.take(rows * stride), rows), row - y, band);
        }
        row += rows;
        if (row % tiff.blockHeight === 0 || row === bottom) for (const { stream } of blocks) await stream.finish();
      }
      yield bandOf(tiff, y, height, band);
    }
  } finally {
    for (const { stream } of blocks) await stream.close();
  }
}
