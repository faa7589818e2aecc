// Checksums that tell whether a stack was edited. They guard against accidents, not against forgery.
import { fileRef, withSource, type ByteSource } from '../../base/io/source.ts';
import { loadKernel, reserve, type Kernel } from '../../base/kernels/load.ts';
import { bytesOf, viewColumn, type Column, type NumberColumn } from '../../scan/field.ts';
import type { Rectangle } from '../../scan/raster/window.ts';
import { piecesOf } from '../images/byte-stream.ts';
import { crc32 } from '../images/checksums.ts';
import { readImageInfo, type ImageInfo } from '../images/image-info.ts';
import { pngChunks } from '../images/png-header.ts';
import type { ImageChecksums, Manifest } from './schema.ts';

const GOLDEN = 0x9e3779b1;
const VECTOR_BYTES = 16;

export const addChecksums = (checksums: readonly number[]): number =>
  checksums.reduce((sum, checksum) => (sum + checksum) >>> 0, 0);

interface ChecksumKernel extends Kernel {
  sumWords(
    at: number,
    size: number,
    count: number,
    rows: number,
    keys: number,
    groupStep: number,
    rowStep: number,
  ): number;
}

/** The keys of the first four words of a window, and by how much keys rise every four words and every row. */
interface Keys {
  first: number[];
  groupStep: number;
  rowStep: number;
}

function plainSum(words: NumberColumn, count: number, { first, groupStep, rowStep }: Keys): number {
  let sum = 0;
  for (let row = 0, at = 0; at < words.length; row++) {
    for (let i = 0; i < count; i++) {
      const key = (first[i & 3] + Math.imul(i >> 2, groupStep) + Math.imul(row, rowStep)) | 0;
      const once = Math.imul(words[at++], key);
      const twice = Math.imul(once ^ (once >>> 16), key);
      sum = (sum + (twice ^ (twice >>> 16))) | 0;
    }
  }
  return sum;
}

function sumOfWords(words: NumberColumn, count: number, keys: Keys): number {
  const kernel = loadKernel<ChecksumKernel>('checksum');
  if (!kernel) return plainSum(words, count, keys);
  const buffer = reserve(kernel, words.byteLength + 2 * VECTOR_BYTES);
  new Int32Array(buffer).set(keys.first);
  new Uint8Array(buffer).set(bytesOf(words), VECTOR_BYTES);
  const size = words.BYTES_PER_ELEMENT;
  return kernel.sumWords(VECTOR_BYTES, size, count, words.length / count, 0, keys.groupStep, keys.rowStep);
}

/**
 * A window's share of the checksum of an image's values. Each word is mixed with a key made from its position and zeros
 * add nothing, so the shares add up to the same number however the image is cut or padded.
 */
export function windowChecksum(channels: readonly Column[], window: Rectangle, imageWidth: number): number {
  const size = channels[0].BYTES_PER_ELEMENT;
  const perValue = size === 8 ? 2 : 1;
  const perPixel = perValue * channels.length;
  const rise = (words: number): number => Math.imul(2 * words, GOLDEN);
  const shares = channels.map(({ buffer, byteOffset, length }, channel) => {
    const storage = size === 1 ? 'uint8' : size === 2 ? 'uint16' : 'int32';
    const origin = (window.y * imageWidth + window.x) * perPixel + channel * perValue;
    const first = [0, 1, 2, 3].map((n) => rise(origin + Math.floor(n / perValue) * perPixel + (n % perValue)) + GOLDEN);
    const keys = { first, groupStep: rise(4 * channels.length), rowStep: rise(imageWidth * perPixel) };
    const words = viewColumn(storage, buffer, byteOffset, perValue * length) as NumberColumn;
    return sumOfWords(words, perValue * window.width, keys);
  });
  return addChecksums(shares);
}

/** Stands for all of a file's bytes, yet reads few: it is made from the checksums that the file itself carries. */
export function stampOf(source: ByteSource, image: ImageInfo): number {
  const ends =
    image.format === 'png'
      ? Array.from(pngChunks(source), ({ start, length }) => start + length + 4)
      : Array.from(image.offsets, (offset, at) => offset + image.counts[at]);
  let stamp = 0;
  for (const end of ends) stamp = crc32(source.read(Math.max(0, end - 4), 4), stamp);
  if (image.format === 'png') return stamp;
  const { directoryPosition } = image;
  for (const piece of piecesOf(source, directoryPosition, source.size - directoryPosition)) stamp = crc32(piece, stamp);
  return stamp;
}

export function stampFile(path: string): Pick<ImageChecksums, 'bytes' | 'stamp'> {
  return withSource(fileRef(path), (source) => ({ bytes: source.size, stamp: stampOf(source, readImageInfo(source)) }));
}

/** Of what places and scales the points, so that a pose or a scale changed by hand counts as an edit. */
export function manifestChecksum({ grid, transpose, flipX, flipY, pose, fields }: Manifest): number {
  const numbers = [
    ...[grid.firstColumn, grid.firstRow, transpose, flipX, flipY].map(Number),
    ...('matrix' in pose ? pose.matrix : pose.rotation),
    ...pose.translation,
    ...fields.flatMap(({ scale = 1, offset = 0 }) => [scale, offset]),
  ];
  return crc32(new Uint8Array(Float64Array.from(numbers, (value) => value || 0).buffer));
}
