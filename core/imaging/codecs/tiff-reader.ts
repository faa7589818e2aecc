import type { ByteSource } from '../../io/source.ts';
import type { Rectangle } from '../../raster/window.ts';
import { bytesOf, type Column } from '../../scan/field.ts';
import { ByteStream } from './byte-stream.ts';
import { bandOf, copyValues, newSamples, rowsInBand, samplesOf, type ImageBand } from './pixels.ts';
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

/** The blocks in one row of blocks that reach into a rectangle. */
function openBlocks(source: ByteSource, tiff: TiffInfo, blockRow: number, { x, width }: Rectangle): OpenBlock[] {
  const { blockWidth, blockHeight, compression } = tiff;
  const [across, down] = [Math.ceil(tiff.width / blockWidth), Math.ceil(tiff.height / blockHeight)];
  const size = blockStride(tiff) * blockHeight;
  const blocks: OpenBlock[] = [];
  for (let firstSample = 0; firstSample < tiff.samples; firstSample += blockSamples(tiff)) {
    for (let column = Math.floor(x / blockWidth); column * blockWidth < x + width; column++) {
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

/** Copies what the next rows of a block have within `band`, starting at the band's row `top`. */
function placeRows(
  tiff: TiffInfo,
  block: OpenBlock,
  values: Column,
  band: Rectangle,
  top: number,
  into: Column[],
): void {
  const step = blockSamples(tiff);
  const left = Math.max(band.x, block.x);
  const width = Math.min(band.x + band.width, block.x + tiff.blockWidth) - left;
  const rows = values.length / (tiff.blockWidth * step);
  const [copies, length] = width === tiff.blockWidth && width === band.width ? [1, rows * width] : [rows, width];
  for (let sample = 0; sample < step; sample++) {
    for (let row = 0; row < copies; row++) {
      const from = (row * tiff.blockWidth + left - block.x) * step + sample;
      const to = (top + row) * band.width + left - band.x;
      copyValues([values, from, step], [into[block.firstSample + sample], to, 1], length);
    }
  }
}

/** A rectangle within any TIFF, in bands of `bandRows`. Only the tiles or strips that it touches are decoded. */
export async function* tiffBands(
  source: ByteSource,
  tiff: TiffInfo,
  rectangle: Rectangle,
  bandRows = rowsInBand((rectangle.width * tiff.samples * tiff.bits) / 8),
): AsyncGenerator<ImageBand> {
  const stride = blockStride(tiff);
  const bottom = rectangle.y + rectangle.height;
  let blocks: OpenBlock[] = [];
  try {
    for (let y = rectangle.y; y < bottom; y += bandRows) {
      const height = Math.min(bandRows, bottom - y);
      const samples = newSamples(tiff, rectangle.width * height);
      for (let row = y; row < y + height;) {
        const within = row % tiff.blockHeight;
        if (blocks.length === 0) {
          blocks = openBlocks(source, tiff, Math.floor(row / tiff.blockHeight), rectangle);
          for (const { stream } of blocks) await stream.skip(within * stride);
        }
        const rows = Math.min(tiff.blockHeight - within, y + height - row, rowsInBand(stride));
        for (const block of blocks) {
          const values = valuesOfRows(tiff, await block.stream.take(rows * stride), rows);
          placeRows(tiff, block, values, rectangle, row - y, samples);
        }
        row += rows;
        if (row % tiff.blockHeight !== 0 && row !== tiff.height) continue;
        for (const { stream } of blocks) await stream.finish();
        blocks = [];
      }
      yield bandOf(tiff, y, height, samples);
    }
  } finally {
    for (const { stream } of blocks) await stream.close();
  }
}
