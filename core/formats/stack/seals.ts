// Checksums that tell whether a stack was edited. They guard against accidents, not against forgery.
import { piecesOf } from '../../imaging/codecs/byte-stream.ts';
import { crc32 } from '../../imaging/codecs/checksums.ts';
import { readImageInfo, type ImageInfo } from '../../imaging/codecs/image-info.ts';
import { pngChunks } from '../../imaging/codecs/png-header.ts';
import { fileRef, withSource, type ByteSource } from '../../io/source.ts';
import type { Rectangle } from '../../raster/window.ts';
import { viewColumn, type Column, type NumberColumn } from '../../scan/field.ts';
import type { Manifest, Seal } from './schema.ts';

const GOLDEN = 0x9e3779b1;

export const addChecksums = (checksums: readonly number[]): number =>
  checksums.reduce((sum, checksum) => (sum + checksum) >>> 0, 0);

function sumOfRow(words: NumberColumn, start: number, step: number, end: number, key: number, keyStep: number): number {
  let sum = 0;
  for (let i = start; i < end; i += step, key = (key + keyStep) | 0) {
    let mixed = Math.imul(words[i], key);
    mixed = Math.imul(mixed ^ (mixed >>> 16), key);
    sum = (sum + (mixed ^ (mixed >>> 16))) | 0;
  }
  return sum;
}

/**
 * A window's share of the checksum of an image's values. Each value is mixed with its position and zeros add nothing,
 * so the shares add up to the same number however the image is cut or padded.
 */
export function windowChecksum(channels: readonly Column[], window: Rectangle, imageWidth: number): number {
  const size = channels[0].BYTES_PER_ELEMENT;
  const perValue = size === 8 ? 2 : 1;
  const perPixel = perValue * channels.length;
  const perRow = perValue * window.width;
  const keyStep = Math.imul(2 * perPixel, GOLDEN);
  let sum = 0;
  channels.forEach(({ buffer, byteOffset, length }, channel) => {
    const storage = size === 1 ? 'uint8' : size === 2 ? 'uint16' : 'int32';
    const words = viewColumn(storage, buffer, byteOffset, perValue * length) as NumberColumn;
    for (let row = 0; row < window.height; row++) {
      const first = ((window.y + row) * imageWidth + window.x) * perPixel + channel * perValue;
      for (let word = 0; word < perValue; word++) {
        const key = Math.imul(2 * (first + word) + 1, GOLDEN);
        sum = (sum + sumOfRow(words, row * perRow + word, perValue, (row + 1) * perRow, key, keyStep)) | 0;
      }
    }
  });
  return sum >>> 0;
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

export function stampFile(path: string): Pick<Seal, 'bytes' | 'stamp'> {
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
