import { joinSeen, valuesIn, type Scaled, type ValuesSeen } from '../../scan/attributes/values-seen.ts';
import { isFloat, realValue, toExact, type Column, type Exact, type Field } from '../../scan/field.ts';
import { pointFields, validityOf } from '../../scan/points.ts';
import { columnOf, type Batch } from '../../scan/scan.ts';
import { summarise } from '../../scan/summary.ts';
import { integerLimits } from './streams.ts';

/** The least and the greatest finite stored value of a field, or null where it has none. */
export type Extent = [low: number | bigint, high: number | bigint] | null;

function extentOf(column: Column): { extent: Extent; finite: number } {
  if (column instanceof BigInt64Array) {
    const end = (beats: (a: bigint, b: bigint) => boolean): bigint => column.reduce((a, b) => (beats(b, a) ? b : a));
    return { extent: column.length > 0 ? [end((a, b) => a < b), end((a, b) => a > b)] : null, finite: column.length };
  }
  const { min, max, finite } = summarise(column);
  return { extent: min === null || max === null ? null : [min, max], finite };
}

/** The values where `valid` is 1, and elsewhere the first of those, which leaves their extent as it is. */
function onlyValid(column: Column, valid: Uint8Array): Column {
  const filler = valid.indexOf(1);
  if (filler < 0) return column.subarray(0, 0);
  const copy = column.slice();
  for (let at = valid.indexOf(0); at >= 0; at = valid.indexOf(0, at + 1)) copy[at] = column[filler];
  return copy;
}

/** What to find out while records are written, besides the extents of all their fields. */
export interface Measures {
  points: boolean;
  values: Scaled[];
}

export const NO_MEASURES: Measures = { points: false, values: [] };

export interface Extents {
  /** By field. `ofPoints` leaves out the misses, and covers only the coordinates. */
  ofRecords: Extent[];
  ofPoints: Extent[];
  values: ValuesSeen;
  /** Misses that no state marks. Those at the origin are looked for only when points are measured. */
  notFinite: number;
  atOrigin: number;
}

function markedMisses(fields: readonly Field[], batch: Batch): number {
  const state = pointFields(fields).at(3);
  const states = state ? columnOf(batch, state) : [];
  let count = 0;
  for (let i = 0; i < states.length; i++) if (states[i]) count++;
  return count;
}

export function measureExtents(fields: Field[], batch: Batch, measures: Measures): Extents {
  const coordinates = pointFields(fields);
  const ofRecords = fields.map((field) => extentOf(columnOf(batch, field)));
  const finite = coordinates.every((field) => ofRecords[fields.indexOf(field)].finite === batch.records);
  const validity = measures.points || !finite ? validityOf(fields, batch) : null;
  const atOrigin = validity?.unflaggedMisses ?? 0;
  const notFinite = validity && !finite ? batch.records - validity.points - atOrigin - markedMisses(fields, batch) : 0;
  return {
    ofRecords: ofRecords.map(({ extent }) => extent),
    ofPoints: fields.map((field) =>
      validity && coordinates.includes(field)
        ? extentOf(onlyValid(columnOf(batch, field), validity.valid)).extent
        : null,
    ),
    values: valuesIn(fields, batch, measures.values),
    notFinite,
    atOrigin,
  };
}

function join(a: Extent | undefined, b: Extent): Extent {
  return a && b ? [b[0] < a[0] ? b[0] : a[0], b[1] > a[1] ? b[1] : a[1]] : (a ?? b);
}

export const joinExtents = (a: Extents, b: Extents): Extents => ({
  ofRecords: b.ofRecords.map((extent, at) => join(a.ofRecords[at], extent)),
  ofPoints: b.ofPoints.map((extent, at) => join(a.ofPoints[at], extent)),
  values: joinSeen([a.values, b.values]),
  notFinite: a.notFinite + b.notFinite,
  atOrigin: a.atOrigin + b.atOrigin,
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
