import { fieldsWithRoles, fieldWithRole, realColumn, type Column, type Field, type NumberColumn } from './field.ts';
import { columnOf, type Batch } from './scan.ts';
import { classify, type Marking, type Tally } from './validity.ts';

/** Points in the scanner's frame. Coordinates mean nothing where `valid` is 0. */
export interface Points {
  x: Float64Array;
  y: Float64Array;
  z: Float64Array;
  valid: Uint8Array;
}

type Records = Pick<Batch, 'records' | 'columns'>;

interface Geometry {
  spherical: boolean;
  /** x, y, z or range, azimuth, elevation. A flat cloud has no z, and some scans have no coordinates at all. */
  axes: Field[];
  state: Field | undefined;
}

function geometryOf(fields: readonly Field[]): Geometry {
  const cartesian = fieldsWithRoles(fields, ['x', 'y', 'z']);
  const spherical = cartesian ? null : fieldsWithRoles(fields, ['range', 'azimuth', 'elevation']);
  return {
    spherical: spherical !== null,
    axes: cartesian ?? spherical ?? fieldsWithRoles(fields, ['x', 'y']) ?? [],
    state: fieldWithRole(fields, spherical ? 'sphericalInvalid' : 'invalid'),
  };
}

export const hasCoordinates = (fields: readonly Field[]): boolean => geometryOf(fields).axes.length > 0;

/** The fields that `pointsOf` and `validityOf` need. */
export function pointFields(fields: readonly Field[]): Field[] {
  const { axes, state } = geometryOf(fields);
  return state ? [...axes, state] : axes;
}

/** No scanner measures itself, but a model may have a vertex at its origin. */
export const isOriginMiss = (fields: readonly Field[]): boolean =>
  geometryOf(fields).spherical || (fieldWithRole(fields, 'x')?.zeroIsMiss ?? fields.some(({ role }) => role === 'row'));

export const withOriginAsMiss = (fields: readonly Field[]): Field[] =>
  fields.map((field) => (field.role === 'x' ? { ...field, zeroIsMiss: true } : field));

/** Values that are zero or not finite just where the real ones are, without a copy where that can be avoided. */
function comparable(field: Field, column: Column): NumberColumn {
  return column instanceof BigInt64Array || field.offset ? realColumn(field, column) : column;
}

/**
 * A record is a point if its state is 0, its coordinates are finite and, where the origin stands for a miss, it does not
 * lie there. `unflaggedMisses` counts the records that fail only that last test.
 */
export function tallyOf(fields: readonly Field[], batch: Records, marking?: Marking): Tally {
  const { spherical, axes, state } = geometryOf(fields);
  if (axes.length === 0) return { points: 0, unflaggedMisses: 0 };
  // Where 0 is no miss, an offset changes nothing.
  const plain = isOriginMiss(fields) ? axes : axes.map((field) => ({ ...field, offset: undefined }));
  const [a, b, c = b] = plain.map((field) => comparable(field, columnOf(batch, field)).subarray(0, batch.records));
  const states = state ? comparable(state, columnOf(batch, state)) : null;
  return classify({ axes: [a, b, c], states, zeroAxes: spherical ? 1 : isOriginMiss(fields) ? 3 : 0 }, marking);
}

/** `valid` is 1 for each record that is a point. */
export function validityOf(fields: readonly Field[], batch: Records): Tally & { valid: Uint8Array } {
  const valid = new Uint8Array(batch.records);
  return { valid, ...tallyOf(fields, batch, { validity: valid, point: 1, miss: 0 }) };
}

/** Cartesian coordinates of any scan: in `room`, which must hold three values a record, or else in new arrays. */
export function coordinatesOf(fields: readonly Field[], batch: Records, room?: Float64Array): Omit<Points, 'valid'> {
  const { spherical, axes } = geometryOf(fields);
  const [x, y, z] = [0, 1, 2].map((axis) => {
    const into = room?.subarray(axis * batch.records, (axis + 1) * batch.records) ?? new Float64Array(batch.records);
    if (!axes[axis]) return into.fill(0);
    return realColumn(axes[axis], columnOf(batch, axes[axis]).subarray(0, batch.records), into);
  });
  if (spherical) {
    for (let i = 0; i < x.length; i++) {
      const range = x[i];
      const horizontal = range * Math.cos(z[i]);
      x[i] = horizontal * Math.cos(y[i]);
      y[i] = horizontal * Math.sin(y[i]);
      z[i] = range * Math.sin(z[i]);
    }
  }
  return { x, y, z };
}

export const pointsOf = (fields: readonly Field[], batch: Records): Points => ({
  ...coordinatesOf(fields, batch),
  valid: validityOf(fields, batch).valid,
});

export const UNFLAGGED_MISSES_WARNING =
  'some points lie at the scanner (0, 0, 0) without being marked invalid; they are kept, but treated as misses';
