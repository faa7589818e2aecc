import { runTask, type Deferred, type TaskContext } from '../../base/jobs/task.ts';
import type { Attribute } from '../../scan/attributes/pure/attributes.ts';
import type { Raster } from '../../scan/raster/raster.ts';
import { TILE_SIZE } from '../../scan/raster/runs.ts';
import type { Rectangle } from '../../scan/raster/window.ts';
import type { ScanHeader } from '../../scan/scan.ts';

/** One attribute as an image that any thread can read, a tile at a time. Plain data that lasts until its job ends. */
export interface Picture {
  width: number;
  height: number;
  /** Width over height of a pixel. */
  pixelAspect: number;
  attribute: Attribute;
  /** The records that the values come from. */
  origin: Pick<ScanHeader, 'fields' | 'colorRange'>;
  /** A task that takes `{ input, rectangle }` and returns what `readValues` does. */
  values: Deferred;
  /** Where each pixel is one cell: the stored values behind the real ones. */
  raster?: Raster;
  /** Where pixels are costly to make: a sample of the values behind them, as `sampleValues` gives it. */
  valueSample?: Float64Array;
}

/** Real values in a rectangle that lies within one tile: an array a channel, row by row, NaN where there is nothing. */
export function readValues({ values }: Picture, rectangle: Rectangle, context: TaskContext): Promise<Float64Array[]> {
  context.throwIfCancelled();
  return runTask({ task: values.task, input: { input: values.input, rectangle } }, context) as Promise<Float64Array[]>;
}

/** A rectangle, cut along the borders of the tiles. */
export function tilesIn({ x, y, width, height }: Rectangle): Rectangle[] {
  const spans = (from: number, length: number): [start: number, length: number][] => {
    const first = Math.floor(from / TILE_SIZE);
    return Array.from({ length: Math.ceil((from + length) / TILE_SIZE) - first }, (_, n) => {
      const start = Math.max(from, (first + n) * TILE_SIZE);
      return [start, Math.min(from + length, (first + n + 1) * TILE_SIZE) - start];
    });
  };
  const across = spans(x, width);
  return spans(y, height).flatMap(([y, height]) => across.map(([x, width]) => ({ x, y, width, height })));
}

const BAND_BYTES = 24 << 20;

/** What a task that fills and compresses a band needs at most, for the pool's memory budget. */
export const bandMemory = (band: Rectangle, pixelBytes: number): number =>
  3 * band.width * band.height * pixelBytes + (8 << 20);

/** The image as bands of whole rows: as high as a tile where memory allows, and always a multiple of `step` rows. */
export function bandsOf(size: { width: number; height: number }, pixelBytes: number, step = 1): Rectangle[] {
  const fitting = 2 ** Math.floor(Math.log2(BAND_BYTES / (size.width * pixelBytes)));
  const rows = Math.max(step, Math.min(TILE_SIZE, fitting));
  return Array.from({ length: Math.ceil(size.height / rows) }, (_, n) => ({
    x: 0,
    y: n * rows,
    width: size.width,
    height: Math.min(rows, size.height - n * rows),
  }));
}

let spareBuffer: ArrayBuffer | undefined;

/** Lends at least this many bytes, with any content. A new buffer for each band would pile up as garbage. */
export async function withBandBuffer<T>(bytes: number, use: (buffer: ArrayBuffer) => Promise<T>): Promise<T> {
  const buffer = spareBuffer && spareBuffer.byteLength >= bytes ? spareBuffer : new ArrayBuffer(bytes);
  spareBuffer = undefined;
  try {
    return await use(buffer);
  } finally {
    spareBuffer = buffer;
  }
}
