import { gridNormals } from '../faces/normals.ts';
import { fieldsWithRoles, fieldWithRole, realColumn, type Field, type Role } from '../field.ts';
import { hasCoordinates, pointFields, pointsOf, validityOf } from '../points.ts';
import { applyPoseToColumns, turnNormals, type Pose, type Vector } from '../pose.ts';
import type { RasterWindow } from '../raster/window.ts';
import { columnOf, type Batch } from '../scan.ts';
import { COLOR_ROLES, NORMAL_ROLES, type Attribute } from './pure/attributes.ts';

export interface ValueFrame {
  /** Applied to x, y, z and normals. Without it they are in the scan's own frame. */
  pose?: Pose;
  /** Where the scanner stood, in the scan's own frame. The origin by default. */
  viewpoint?: Vector;
}

type Records = Pick<Batch, 'records' | 'columns'> | RasterWindow;

const FLAG_ROLES: Partial<Record<Attribute['kind'], Role>> = { color: 'colorInvalid', intensity: 'intensityInvalid' };

function flagField({ kind }: Attribute, fields: readonly Field[]): Field | undefined {
  const role = FLAG_ROLES[kind];
  return role && fieldWithRole(fields, role);
}

/** The fields that hold an attribute, or null for one that is computed from the coordinates. */
export function storedFields(attribute: Attribute, fields: readonly Field[]): Field[] | null {
  if (attribute.field) return [attribute.field];
  if (attribute.kind === 'color') return fieldsWithRoles(fields, COLOR_ROLES);
  if (attribute.kind === 'intensity') return fieldsWithRoles(fields, ['intensity']);
  return attribute.kind === 'normal' ? fieldsWithRoles(fields, NORMAL_ROLES) : null;
}

/** The fields that `attributeValues` needs of a raster window. A batch needs `pointFields` too. */
export function attributeFields(attribute: Attribute, fields: readonly Field[]): Field[] {
  const flag = flagField(attribute, fields);
  return [...(storedFields(attribute, fields) ?? pointFields(fields)), ...(flag ? [flag] : [])];
}

/** Whether the values come from neighbouring cells, so that a window needs a margin of one and a batch gives NaN. */
export const needsNeighbours = (attribute: Attribute, fields: readonly Field[]): boolean =>
  attribute.kind === 'normal' && storedFields(attribute, fields) === null;

/** 1 where a record has a value to show. Misses have none, but for the field that says why they are misses. */
export function shownRecords(attribute: Attribute, fields: readonly Field[], records: Records): Uint8Array {
  const role = attribute.field?.role;
  const missesToo = role === 'invalid' || role === 'sphericalInvalid' || !hasCoordinates(fields);
  let shown: Uint8Array;
  if ('state' in records) {
    const { state } = records;
    // A state is 0 for no record, 1 for a miss and 2 for a point.
    const round = missesToo ? 1 : 0;
    shown = new Uint8Array(state.length);
    for (let i = 0; i < state.length; i++) shown[i] = (state[i] + round) >> 1;
  } else shown = missesToo ? new Uint8Array(records.records).fill(1) : validityOf(fields, records).valid;
  const flag = flagField(attribute, fields);
  const flags = flag ? realColumn(flag, columnOf(records, flag)) : [];
  for (let i = 0; i < flags.length; i++) if (flags[i] !== 0) shown[i] = 0;
  return shown;
}

function computed(
  { kind }: Attribute,
  fields: readonly Field[],
  records: Records,
  shown: Uint8Array,
  { pose, viewpoint = [0, 0, 0] }: ValueFrame,
): Float64Array[] {
  const { x, y, z } = pointsOf(fields, records);
  if (kind === 'range') {
    const [vx, vy, vz] = viewpoint;
    for (let i = 0; i < x.length; i++) x[i] = Math.sqrt((x[i] - vx) ** 2 + (y[i] - vy) ** 2 + (z[i] - vz) ** 2);
    return [x];
  }
  if (kind === 'normal') {
    if (!('state' in records)) return [x, y, z].map((axis) => axis.fill(NaN));
    const normals = gridNormals({ width: records.width, height: records.height, x, y, z, valid: shown, viewpoint });
    shown.set(normals.valid);
    x.set(normals.x);
    y.set(normals.y);
    z.set(normals.z);
    return [x, y, z];
  }
  if (pose) applyPoseToColumns(pose, x, y, z);
  return [kind === 'x' ? x : kind === 'y' ? y : z];
}

/**
 * An attribute's real values in new arrays, one a channel: NaN for empty cells, misses and values flagged as invalid.
 * `fields` are all the scan's fields.
 */
export function attributeValues(
  attribute: Attribute,
  fields: readonly Field[],
  records: Records,
  frame: ValueFrame = {},
): Float64Array[] {
  const shown = shownRecords(attribute, fields, records);
  const channels =
    storedFields(attribute, fields)?.map((field) => {
      const stored = columnOf(records, field);
      const real = realColumn(field, stored);
      return real === stored ? real.slice() : real;
    }) ?? computed(attribute, fields, records, shown, frame);
  if (attribute.kind === 'normal' && frame.pose) turnNormals(frame.pose, channels, 'unit');
  for (const values of channels) for (let i = 0; i < values.length; i++) if (shown[i] === 0) values[i] = NaN;
  return channels;
}
