import { bytesPerValue, type Field } from '../scan/field.ts';

export const TILE_BITS = 8;
export const TILE_SIZE = 1 << TILE_BITS;

/** Numbers that describe one run in `Raster.runs`. */
export const RUN_VALUES = 4;

export const tileCount = (pixels: number): number => Math.ceil(pixels / TILE_SIZE);

/** A run is the records that one part has in one tile, as arrays that follow each other. */
export interface RunFormat {
  fields: Field[];
  recordNumbers: boolean;
}

/** Byte offsets of a run's arrays. */
export interface RunOffsets {
  /** uint16: y * TILE_SIZE + x. */
  pixel: number;
  /** uint8: 1 for a point. */
  valid: number;
  /** uint32: the record's position in its part. */
  record: number;
  fields: number[];
  size: number;
}

export function runOffsets({ fields, recordNumbers }: RunFormat, count: number): RunOffsets {
  let size = 0;
  const claim = (bytes: number): number => {
    const start = size;
    size += Math.ceil((bytes * count) / 8) * 8;
    return start;
  };
  return {
    pixel: claim(2),
    valid: claim(1),
    record: claim(recordNumbers ? 4 : 0),
    fields: fields.map((field) => claim(bytesPerValue(field.storage))),
    size,
  };
}
