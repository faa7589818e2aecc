import type { TaskContext } from '../jobs/task-table.ts';
import { TILE_SIZE } from '../raster/runs.ts';
import type { Rectangle } from '../raster/window.ts';
import { gridValues, type GridSource } from './grid-picture.ts';
import type { Attribute } from './pure/attributes.ts';

/** One attribute as an image that any thread can read, a tile at a time. Plain data that lasts until its job ends. */
export interface Picture {
  width: number;
  height: number;
  /** Width over height of a pixel. */
  pixelAspect: number;
  attribute: Attribute;
  source: GridSource;
}

/** Real values in a rectangle that lies within one tile: an array a channel, row by row, NaN where there is nothing. */
export function readValues(picture: Picture, rectangle: Rectangle, context: TaskContext): Float64Array[] {
  context.throwIfCancelled();
  return gridValues(picture.source, picture.attribute, rectangle);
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
