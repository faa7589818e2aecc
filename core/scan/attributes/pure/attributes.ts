import { ScanfoldError } from '../../../base/errors.ts';
import { fieldsWithRoles, fieldWithRole, type Field, type Role } from '../../field.ts';
import type { ScanHeader } from '../../scan.ts';

export type AttributeKind = 'color' | 'intensity' | 'range' | 'x' | 'y' | 'z' | 'normal' | 'field';

/** Something that a point can be coloured by. Plain JSON. */
export interface Attribute {
  /** As users type it: the kind, or a field's name, with `field:` in front where that name is taken. */
  id: string;
  label: string;
  kind: AttributeKind;
  channels: 1 | 3;
  /** For the kind `field`. */
  field?: Field;
}

type Offering = Pick<ScanHeader, 'fields' | 'grid'>;

export const COLOR_ROLES = ['red', 'green', 'blue'] as const;
export const NORMAL_ROLES = ['normalX', 'normalY', 'normalZ'] as const;

/** The colour of a station's photos. Only panoramas offer it, so `attributesOf` does not list it. */
export const PHOTO_ATTRIBUTE: Attribute = { id: 'photo', label: 'Photo', kind: 'color', channels: 3 };

const LABELS = { color: 'Colour', intensity: 'Intensity', range: 'Range', x: 'X', y: 'Y', z: 'Z', normal: 'Normal' };
const FIELD_PREFIX = 'field:';

/** Colour, intensity, range, x, y, z and normal as far as the scan has them, then its fields. */
export function attributesOf({ fields, grid }: Offering): Attribute[] {
  const has = (...roles: Role[]): boolean => fieldsWithRoles(fields, roles) !== null;
  const located = has('x', 'y') || has('range', 'azimuth', 'elevation');
  const offered: Record<keyof typeof LABELS, boolean> = {
    color: has(...COLOR_ROLES),
    intensity: has('intensity'),
    range: located,
    x: located,
    y: located,
    z: located,
    normal: has(...NORMAL_ROLES) || (located && grid !== null),
  };
  const derived = (Object.keys(LABELS) as (keyof typeof LABELS)[])
    .filter((kind) => offered[kind])
    .map((kind): Attribute => {
      return { id: kind, label: LABELS[kind], kind, channels: kind === 'color' || kind === 'normal' ? 3 : 1 };
    });
  const taken = (name: string): boolean =>
    name === PHOTO_ATTRIBUTE.id || name.startsWith(FIELD_PREFIX) || derived.some(({ id }) => id === name);
  const stored = fields
    .filter((field) => !(taken(field.name) && field === fieldWithRole(fields, field.name as Role)))
    .map((field): Attribute => {
      const id = taken(field.name) ? FIELD_PREFIX + field.name : field.name;
      return { id, label: field.name, kind: 'field', channels: 1, field };
    });
  return [...derived, ...stored];
}

/** The attribute of that id, or else the first. The error lists those that there are. */
export function requireAttribute(header: Offering, id?: string): Attribute {
  const all = attributesOf(header);
  const wanted = id === 'colour' && !all.some((attribute) => attribute.id === id) ? 'color' : id;
  const found = wanted === undefined ? all[0] : all.find((attribute) => attribute.id === wanted);
  if (found) return found;
  const choices = all.map((attribute) => attribute.id).join(', ') || 'none';
  throw new ScanfoldError('unsupported', `there is no attribute "${id ?? 'color'}"; this scan has ${choices}`);
}
