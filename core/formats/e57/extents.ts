import { isFloat, realValue, toExact, type Column, type Exact, type Field } from '../../scan/field.ts';
import { pointFields, validityOf } from '../../scan/points.ts';
import { columnOf, type Batch } from '../../scan/scan.ts';
import { summarise } from '../../scan/summary.ts';
import { integerLimits } from './streams.ts';

/** The least and the greatest finite stored value of a field, or null where it has none. */
export type Extent = [low: number | bigint, high: number | bigint] | null;

function extentOf(column: Column): Extent {
  if (column instanceof BigInt64Array) {
    if (column.length === 0) return null;
    return [column.reduce((a, b) => (b < a ? b : a)), column.reduce((a, b) => (b > a ? b : a))];
  }
  const { min, max } = summarise(column);
  return min === null || max === null ? null : [min, max];
}

/** The values where `valid` is 1, and elsewhere the first of those, which leaves their extent as it is. */
function onlyValid(column: Column, valid: Uint8Array): Column {
  const filler = valid.indexOf(1);
  if (filler < 0) return column.subarray(0, 0);
  const copy = column.slice();
  for (let at = valid.indexOf(0); at >= 0; at = valid.indexOf(0, at + 1)) copy[at] = column[filler];
  return copy;
}

/** By field. `ofPoints` leaves out the misses, and covers only the coordinates. */
export interface Extents {
  ofRecords: Extent[];
  ofPoints: Extent[];
}

export function measureExtents(fields: readonly Field[], batch: Batch, withPoints: boolean): Extents {
  const valid = withPoints ? validityOf(fields, batch).valid : null;
  const coordinates = pointFields(fields);
  return {
    ofRecords: fields.map((field) => extentOf(columnOf(batch, field))),
    ofPoints: fields.map((field) =>
      valid && coordinates.includes(field) ? extentOf(onlyValid(columnOf(batch, field), valid)) : null,
    ),
  };
}

function join(a: Extent | undefined, b: Extent): Extent {
  return a && b ? [b[0] < a[0] ? b[0] : a[0], b[1] > a[1] ? b[1] : a[1]] : (a ?? b);
}

export const joinExtents = (a: Extents, b: Extents): Extents => ({
  ofRecords: b.ofRecords.map((extent, at) => join(a.ofRecords[at], extent)),
  ofPoints: b.ofPoints.map((extent, at) => join(a.ofPoints[at], extent)),
});

export function realExtent(field: Field, extent: Extent | undefined): [number, number] | undefined {
  const [a, b] = extent?.map((end) => realValue(field, end)) ?? [];
  return extent ? [Math.min(a, b), Math.max(a, b)] : undefined;
}

/** The field itself if its limits hold the extent, or else a copy whose limits do. Floats need no limits. */
export function widenedTo(field: Field, extent: Extent | undefined): Field {
  if (!extent || isFloat(field.storage)) return field;
  const limits = integerLimits(field);
  if (extent[0] >= limits[0] && extent[1] <= limits[1]) return field;
  const [minimum, maximum] = (join(limits, extent) ?? limits).map((end): Exact => toExact(end));
  return { ...field, minimum, maximum };
}
