// A stack keeps its images as they were written, to tell later what was done to them. Of a large one it keeps a sample.
import { constants } from 'node:fs';
import { copyFile, mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { bytesOf, newColumn, storageOf, type Column, type Field } from '../../scan/field.ts';
import { copyRows, interleave } from '../../scan/raster/copy.ts';
import type { Rectangle } from '../../scan/raster/window.ts';
import { encodePng } from '../images/png-writer.ts';
import { encodeTiffTile, writeTiff } from '../images/tiff-writer.ts';
import { isFlag, ORIGINAL_FOLDER } from './files.ts';
import type { Size } from './tiling.ts';

const MOST_KEPT_WHOLE = 2 ** 21;
const SAMPLE_PIXELS = 2 ** 18;

/** A sample has every so many pixels of every so many rows, from the first. */
export const sampleStep = ({ width, height }: Size): number => Math.ceil(Math.sqrt((width * height) / SAMPLE_PIXELS));

/** Flags take little room, and say which records were points. */
export const isKeptWhole = ({ width, height }: Size, [field]: readonly Field[]): boolean =>
  width * height <= MOST_KEPT_WHOLE || isFlag(field);

/** The part of the sample that lies within a window. */
export function sampledPart({ x = 0, y = 0, width, height }: Size & Partial<Rectangle>, step: number): Rectangle {
  const [left, top, right, bottom] = [x, y, x + width, y + height].map((edge) => Math.ceil(edge / step));
  return { x: left, y: top, width: right - left, height: bottom - top };
}

export interface Sample extends Rectangle {
  channels: Column[];
}

export function sampleOf(channels: readonly Column[], window: Rectangle, step: number): Sample {
  const part = sampledPart(window, step);
  const sampled = channels.map((values) => {
    const sample = newColumn(storageOf(values), part.width * part.height);
    for (let row = 0, to = 0; row < part.height; row++) {
      const start = ((part.y + row) * step - window.y) * window.width + part.x * step - window.x;
      for (let n = 0; n < part.width; n++) sample[to++] = values[start + n * step];
    }
    return sample;
  });
  return { ...part, channels: sampled };
}

/** Puts the samples of windows together, in arrays of this size. */
export function joinSamples(parts: readonly Sample[], { width, height }: Size): Column[] {
  return parts[0].channels.map((first, channel) => {
    const whole = newColumn(storageOf(first), width * height);
    const size = whole.BYTES_PER_ELEMENT;
    for (const { x, y, width: columns, height: rows, channels } of parts) {
      const length = columns * size;
      if (length === 0) continue;
      copyRows(
        [bytesOf(channels[channel]), 0, length],
        [bytesOf(whole), (y * width + x) * size, width * size],
        length,
        rows,
      );
    }
    return whole;
  });
}

/** With no `parts`, the image is copied. That takes no room on disks that can share a file's blocks. */
export async function keepOriginal(request: {
  folder: string;
  file: string;
  size: Size;
  parts: Sample[];
}): Promise<void> {
  const { folder, file, size, parts } = request;
  const path = join(folder, ORIGINAL_FOLDER, file);
  await mkdir(join(folder, ORIGINAL_FOLDER), { recursive: true });
  if (parts.length === 0) return copyFile(join(folder, file), path, constants.COPYFILE_FICLONE);
  const { width, height } = sampledPart(size, sampleStep(size));
  const storage = storageOf(parts[0].channels[0]);
  if (parts[0].channels.length > 1) {
    const pixels = interleave(joinSamples(parts, { width, height }), storage) as Uint8Array | Uint16Array;
    const depth = storage === 'uint8' ? 8 : 16;
    return writeFile(path, encodePng({ width, height, channels: 3, depth, quick: true }, pixels));
  }
  const [tileWidth, tileHeight] = [width, height].map((side) => 16 * Math.ceil(side / 16));
  const format = { width, height, storage, channels: 1, tileWidth, tileHeight };
  const [tile] = joinSamples(parts, { width: tileWidth, height: tileHeight });
  return writeTiff(path, format, [encodeTiffTile(format, tile)]);
}
