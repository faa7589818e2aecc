// The tasks that look at images which are not the files that were written.
import type { Rectangle } from '../../raster/window.ts';
import type { Column, Field } from '../../scan/field.ts';
import { convert } from './convert.ts';
import type { Plane } from './planes.ts';
import { readFields, readPlane, recordPixels, type LayerWindow } from './records.ts';
import { windowChecksum } from './seals.ts';

/** What some values of a field are like. */
export interface Spread {
  low: number | bigint;
  high: number | bigint;
  /** All are among the 65536 levels that a 16-bit program spreads over a deeper type. */
  sixteenBit: boolean;
}

export interface Survey {
  records: number;
  spreads: Spread[];
}

const LEVELS = 0xffff;

/** Null where the planes' reading does not give values of their type. */
export async function checksumWindow({
  planes,
  window,
}: {
  planes: Plane[];
  window: Rectangle;
}): Promise<number | null> {
  const channels: Column[] = [];
  for (const plane of planes) {
    const values = convert(await readPlane(plane, window), plane.pixels.storage, plane.storage, plane.reading);
    if (typeof values === 'number') return null;
    channels.push(values);
  }
  return windowChecksum(channels, window, planes[0].pixels.width);
}

function isSixteenBit(values: Column): boolean {
  if (values instanceof Int32Array || values instanceof Uint32Array) {
    return values.every((value: number) => value >>> 16 === (value & LEVELS));
  }
  if (!(values instanceof Float32Array || values instanceof Float64Array)) return false;
  const isLevel = (level: number): boolean =>
    level >= 0 && level <= LEVELS && Math.abs(level - Math.round(level)) < 0.01;
  return values.every((value: number) => isLevel(value * LEVELS));
}

function spreadOf(values: Column): Spread {
  let low: number | bigint = Infinity;
  let high: number | bigint = -Infinity;
  for (let i = 0; i < values.length; i++) {
    if (values[i] < low) low = values[i];
    if (values[i] > high) high = values[i];
  }
  return { low, high, sixteenBit: isSixteenBit(values) };
}

export async function survey(place: LayerWindow & { fields: Field[] }): Promise<Survey> {
  const pixels = await recordPixels(place);
  const spreads: Spread[] = [];
  for (const field of place.fields)
    spreads.push(...Array.from((await readFields(place, pixels, [field])).values(), spreadOf));
  return { records: pixels.length, spreads };
}
