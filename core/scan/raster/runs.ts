import { bytesPerValue, type Field } from '../field.ts';
import type { Vector } from '../pose.ts';
import { aligned } from './spans.ts';

export const TILE_BITS = 8;
export const TILE_SIZE = 1 << TILE_BITS;

/** Numbers that describe one run in `Raster.runs`. */
export const RUN_VALUES = 4;

export const tileCount = (pixels: number): number => Math.ceil(pixels / TILE_SIZE);

/** A run is the records that one part has in one tile, as arrays that follow each other. */
export interface RunFormat {
  fields: Field[];
  recordNumbers: boolean;
  /** A cell shows its point that is nearest to this place, and not its first. */
  nearestTo?: Vector;
}

/** Byte offsets of a run's arrays. They follow a float64: the number of the first record of its part. */
export interface RunOffsets {
  /** uint32 a span: see `spanCode`. */
  spans: number;
  /** uint32 a span: the position of its first record in the part. */
  starts: number;
  /** uint8 a record: `MISS` or `POINT`. */
  state: number;
  /** float32 a record, with `nearestTo`. */
  ranges: number;
  fields: number[];
  size: number;
}

export function runOffsets(
  { fields, recordNumbers, nearestTo }: RunFormat,
  records: number,
  spans: number,
): RunOffsets {
  let size = 8;
  const claim = (bytes: number): number => (size += aligned(bytes)) - aligned(bytes);
  return {
    spans: claim(4 * spans),
    starts: claim(recordNumbers ? 4 * spans : 0),
    state: claim(records),
    ranges: claim(nearestTo ? 4 * records : 0),
    fields: fields.map((field) => claim(bytesPerValue(field.storage) * records)),
    size,
  };
}

/** The flags of a span's code: it runs along a column of pixels, and towards smaller x or y. */
export const VERTICAL = 1 << 24;
export const BACKWARDS = 1 << 25;

/** A span within a tile: x and y of its first pixel, its length less one, and its flags, a byte each. */
export const spanCode = (x: number, y: number, length: number, flags: number): number =>
  (x & (TILE_SIZE - 1)) | ((y & (TILE_SIZE - 1)) << TILE_BITS) | ((length - 1) << 16) | flags;

export const spanX = (code: number): number => code & (TILE_SIZE - 1);
export const spanY = (code: number): number => (code >> TILE_BITS) & (TILE_SIZE - 1);
export const spanLength = (code: number): number => ((code >> 16) & (TILE_SIZE - 1)) + 1;

/** From one pixel of a span to the next, in an image whose rows are `pitch` apart. */
export const spanStep = (code: number, pitch: number): number =>
  (code & VERTICAL ? pitch : 1) * (code & BACKWARDS ? -1 : 1);
