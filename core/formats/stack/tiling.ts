import type { Layout } from '../../scan/raster/layout.ts';
import type { RecordOrder } from '../../scan/raster/order.ts';
import { TILE_SIZE } from '../../scan/raster/runs.ts';
import type { Rectangle } from '../../scan/raster/window.ts';
import { PART_RECORDS } from '../../scan/scan.ts';

export interface Size {
  width: number;
  height: number;
}

/** The way that records run through an image, line by line. */
export interface Walk {
  /** The lines are the image's columns. */
  vertical: boolean;
  leftwards: boolean;
  upwards: boolean;
}

export const READING_ORDER: Walk = { vertical: false, leftwards: false, upwards: false };

export const TILE_PIXELS = 2 ** 15;
/** Narrower tiles compress badly, because each of their rows starts afresh. */
const MIN_LINES = 32;
const MAX_LINES = 128;
const MAX_STRIP_PIXELS = 2 ** 21;

export function walkOf({ transpose, flipX, flipY }: Layout, { major, columnsFall, rowsFall }: RecordOrder): Walk {
  const [xFalls, yFalls] = transpose ? [rowsFall, columnsFall] : [columnsFall, rowsFall];
  return { vertical: (major === 'column') !== transpose, leftwards: xFalls !== flipX, upwards: yFalls !== flipY };
}

/** The power of two of lines, each this long, that comes nearest to a part's worth of records. */
const linesInPart = (length: number): number => Math.max(MIN_LINES, 2 ** Math.round(Math.log2(PART_RECORDS / length)));

/** TIFF tiles that lie along the lines, so that a run of records comes from few tiles and uses all of each. */
export function tileSizeOf(image: Size, walk: Walk | null): Size {
  const lines = walk ? Math.min(MAX_LINES, linesInPart(walk.vertical ? image.height : image.width)) : MAX_LINES;
  const [width, height] = walk?.vertical ? [lines, TILE_PIXELS / lines] : [TILE_PIXELS / lines, lines];
  const atMost = (tile: number, side: number): number => Math.min(tile, 16 * Math.ceil(side / 16));
  return { width: atMost(width, image.width), height: atMost(height, image.height) };
}

/** Covers an image, row by row. Those at the right and the bottom are cut to fit. */
export function windowsOf(
  image: Size,
  { width, height }: Size = { width: 2 * TILE_SIZE, height: TILE_SIZE },
): Rectangle[] {
  const windows: Rectangle[] = [];
  for (let y = 0; y < image.height; y += height) {
    for (let x = 0; x < image.width; x += width) {
      windows.push({ x, y, width: Math.min(width, image.width - x), height: Math.min(height, image.height - y) });
    }
  }
  return windows;
}

/** Strips of whole lines, in the order of their records. */
export function stripsOf(image: Size, { vertical, leftwards, upwards }: Walk): Rectangle[] {
  const length = vertical ? image.height : image.width;
  const lines = Math.min(linesInPart(length), 2 ** Math.floor(Math.log2(MAX_STRIP_PIXELS / length)));
  const strips = windowsOf(image, vertical ? { width: lines, height: length } : { width: length, height: lines });
  return (vertical ? leftwards : upwards) ? strips.reverse() : strips;
}
