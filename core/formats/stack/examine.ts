// The tasks that look at images which are not the files that were written.
import type { Column, Field } from '../../scan/field.ts';
import type { Rectangle } from '../../scan/raster/window.ts';
import { windowChecksum } from './checksums.ts';
import { convert } from './convert.ts';
import type { Plane } from './planes.ts';
import { readFields, readPlane, recordPixels, type LayerWindow } from './records.ts';

export interface Spread {
  low: number | bigint;
  high: number | bigint;
}

/**
 * A program that works in 16 bits may save 32 all the same. Its values are then among 65536 even levels: only the
 * first and last of them, or others too.
 */
export const GRAIN = { blackAndWhite: 0, sixteenBit: 1, full: 2 } as const;

const LEVELS = 0xffff;

function grainOf(values: Column): number {
  if (values instanceof BigInt64Array || values.BYTES_PER_ELEMENT < 4) return GRAIN.full;
  const floats = values instanceof Float32Array || values instanceof Float64Array;
  let grain: number = GRAIN.blackAndWhite;
  for (let i = 0; i < values.length; i++) {
    const level = floats ? values[i] * LEVELS : (values[i] >>> 0) / (LEVELS + 2);
    if (!(level >= 0 && level <= LEVELS && Math.abs(level - Math.round(level)) <= (floats ? 0.01 : 0)))
      return GRAIN.full;
    if (level > 0 && level < LEVELS) grain = GRAIN.sixteenBit;
  }
  return grain;
}

/** The checksum is null where the planes' reading does not give values of their type. */
export function examineWindow(request: { planes: Plane[]; window: Rectangle }): {
  checksum: number | null;
  grain: number;
} {
  const { planes, window } = request;
  const found = planes.map((plane) => readPlane(plane, window));
  const channels = planes.map(({ pixels, storage, reading }, at) =>
    convert(found[at], pixels.storage, storage, reading),
  );
  const fits = channels.every((values) => typeof values !== 'number');
  return { checksum: fits ? windowChecksum(channels, window, planes[0].pixels.width) : null, grain: grainOf(found[0]) };
}

function spreadOf(values: Column): Spread {
  let low: number | bigint = Infinity;
  let high: number | bigint = -Infinity;
  for (let i = 0; i < values.length; i++) {
    if (values[i] < low) low = values[i];
    if (values[i] > high) high = values[i];
  }
  return { low, high };
}

export function measureWindow(place: LayerWindow & { fields: Field[] }): { records: number; spreads: Spread[] } {
  const picks = recordPixels(place);
  const columns = readFields(place, picks, place.fields);
  return { records: picks.records, spreads: Array.from(columns.values(), spreadOf) };
}
