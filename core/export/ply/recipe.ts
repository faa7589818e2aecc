import { distinctNames } from '../../base/names.ts';
import { COLOR_ROLES, NORMAL_ROLES } from '../../scan/attributes/pure/attributes.ts';
import type { ValueRange } from '../../scan/attributes/pure/color.ts';
import type { ValueRanges } from '../../scan/attributes/value-ranges.ts';
import {
  fieldsWithRoles,
  fieldWithRole,
  INTEGER_RANGES,
  integerStorage,
  ROLE_NAMES,
  type Field,
  type Role,
} from '../../scan/field.ts';
import { nameOfRole, rolesOf } from '../../scan/field-names.ts';
import { hasCoordinates } from '../../scan/points.ts';
import { isIdentityPose, type Pose } from '../../scan/pose.ts';
import type { ScanHeader } from '../../scan/scan.ts';
import type { PlyProperty, PlyType } from '../../formats/ply/codec/model.ts';

/**
 * Where the values of a property come from. `levels` are the values of a colour that become 0 and 255, and `unit` those of an
 * intensity that become 0 and 1.
 */
export type Origin =
  | { field: Field; levels?: ValueRange; unit?: ValueRange }
  | { axis: number }
  | { normal: number }
  | { constant: number };

/** How one scan's records become vertices. Plain data. */
export interface Recipe {
  /** One for each property of the vertex element. */
  origins: Origin[];
  /** Applied to points and normals. */
  pose: Pose | null;
  /** Leave out the records that are misses. */
  pointsOnly: boolean;
}

export interface VertexPlan {
  properties: PlyProperty[];
  recipes: Recipe[];
  /** Whether colours are brought to 0..255, and intensities to 0..1, because the scans' scales differ. */
  levelled: Record<keyof ValueRanges, boolean>;
  warnings: string[];
}

export type Treatment = Omit<Recipe, 'origins'>;

/** A property that one scan can fill. */
interface Offer extends PlyProperty {
  role?: Role;
  origin: Origin;
}

const AXES = ['x', 'y', 'z'] as const;

const placeIn = (roles: readonly Role[], role: Role | undefined): number => roles.findIndex((each) => each === role);

const keyOf = ({ role, name }: Offer): string => role ?? `named ${name}`;

/** PLY has neither scales nor 64-bit integers, and doubles hold the real values of both. */
const typeOf = ({ storage, scale }: Field): PlyType =>
  storage === 'int64' || scale !== undefined ? 'float64' : storage;

function commonType(a: PlyType, b: PlyType): PlyType {
  if (a === b) return a;
  const ranges = [a, b].flatMap((type): readonly number[] =>
    type === 'float32' || type === 'float64' ? [] : INTEGER_RANGES[type],
  );
  if (ranges.length === 4)
    return typeOf({ name: '', storage: integerStorage(Math.min(...ranges), Math.max(...ranges)) });
  return [a, b].includes('float64') || Math.max(...ranges) > 0xffff ? 'float64' : 'float32';
}

function offersOf(header: ScanHeader, { pose, pointsOnly }: Treatment, levelled: Partial<ValueRanges>): Offer[] {
  const { fields } = header;
  // A field keeps a name that a PLY file gave it, where that still says what it means.
  const meanings = rolesOf(fields.map(({ name }) => name));
  const nameOf = (role: Role, field = fieldWithRole(fields, role)): string =>
    field && field.name !== ROLE_NAMES[role] && meanings.get(field.name) === role ? field.name : nameOfRole(role);
  const spherical = !fieldsWithRoles(fields, AXES) && fieldWithRole(fields, 'range') !== undefined;
  const computed = hasCoordinates(fields) && (pose !== null || spherical);
  const turned = pose && !isIdentityPose({ ...pose, translation: [0, 0, 0] }) && fieldsWithRoles(fields, NORMAL_ROLES);

  const stored = fields.flatMap((field): Offer | [] => {
    const { role } = field;
    if ((computed && placeIn(AXES, role) >= 0) || (pointsOnly && field.implied && role === 'invalid')) return [];
    const offer = { role, name: role ? nameOf(role) : field.name, type: typeOf(field), origin: { field } };
    const normal = turned ? placeIn(NORMAL_ROLES, role) : -1;
    if (normal >= 0) return { ...offer, type: field.storage === 'float64' ? 'float64' : 'float32', origin: { normal } };
    if (role === 'intensity' && levelled.intensity)
      return { ...offer, type: 'float32', origin: { field, unit: levelled.intensity } };
    if (!role || !levelled.color || placeIn(COLOR_ROLES, role) < 0) return offer;
    return { role, name: nameOfRole(role), type: 'uint8', origin: { field, levels: levelled.color } };
  });
  const axes = AXES.map((role, axis): Offer => ({ role, name: nameOf(role), type: 'float64', origin: { axis } }));
  // Once there are x, y and z, only their own state says which records are misses.
  const state =
    spherical && !pointsOnly && !fieldWithRole(fields, 'invalid') && fieldWithRole(fields, 'sphericalInvalid');
  const flag: Offer[] = state
    ? [{ role: 'invalid', name: nameOfRole('invalid'), type: typeOf(state), origin: { field: state } }]
    : [];
  return [...(computed ? axes : []), ...stored, ...flag];
}

const differ = (ranges: (ValueRange | null)[]): boolean => new Set(ranges.filter(Boolean).map(String)).size > 1;

/** Other programs take a colour's scale from its type, so one station's 8 bits in a wider type would spoil them all. */
const hasWideBytes = (headers: readonly ScanHeader[], colors: (ValueRange | null)[]): boolean =>
  colors.some((range, at) => range?.[1] === 255 && fieldWithRole(headers[at].fields, 'red')?.storage !== 'uint8');

function unite(offers: readonly Offer[]): Offer[] {
  const united = new Map<string, Offer>();
  for (const offer of offers) {
    const earlier = united.get(keyOf(offer)) ?? offer;
    const name = offer.role && earlier.name !== offer.name ? nameOfRole(offer.role) : offer.name;
    united.set(keyOf(offer), { ...offer, name, type: commonType(earlier.type, offer.type) });
  }
  return [...united.values()];
}

/** The vertex element that holds every field of every scan. Only a merge has `ranges`, and the property `station`. */
export function planVertices(
  headers: readonly ScanHeader[],
  treatments: readonly Treatment[],
  ranges: readonly ValueRanges[],
): VertexPlan {
  const colors = ranges.map(({ color }) => color);
  // Intensities within 0..1 are on that scale, however narrow their declared limits.
  const intensities = ranges.map(({ intensity: range }): ValueRange | null =>
    range && range[0] >= 0 && range[1] <= 1 ? [0, 1] : range,
  );
  const levelled = { color: differ(colors) || hasWideBytes(headers, colors), intensity: differ(intensities) };
  const offers = headers.map((header, at) =>
    offersOf(header, treatments[at], {
      color: levelled.color ? colors[at] : null,
      intensity: levelled.intensity ? intensities[at] : null,
    }),
  );
  const united = unite(offers.flat());
  const warnings = levelled.color ? ["the stations' colours have different scales, and are rounded to 8 bits"] : [];
  if (levelled.intensity) warnings.push("the stations' intensities have different scales, and are brought to 0 to 1");
  const stationNames = headers.length > 1 ? ['station'] : [];
  const distinct = distinctNames([...united.flatMap(({ role, name }) => (role ? name : [])), ...stationNames]);
  const properties = united.map(({ role, name, type }): PlyProperty => {
    const written = role ? name : distinct(name.replace(/[\s\p{Cc}]/gu, '_') || '_');
    if (written !== name) warnings.push(`the field "${name}" is written as "${written}"`);
    return { name: written, type };
  });
  const lacking = new Set<string>();
  const recipes = offers.map((own, scan): Recipe => {
    const byKey = new Map(own.map((offer) => [keyOf(offer), offer.origin]));
    const origins = united.map((offer, at): Origin => {
      const origin = byKey.get(keyOf(offer));
      // A state of 0 means valid, which is also what having none means.
      const isState = /invalid$/i.test(offer.role ?? '');
      if (!origin && !isState && headers[scan].records > 0) lacking.add(properties[at].name);
      return origin ?? { constant: isState || offer.role === 'z' ? 0 : NaN };
    });
    return { ...treatments[scan], origins: [...origins, ...stationNames.map(() => ({ constant: scan + 1 }))] };
  });
  if (lacking.size > 0) warnings.push(`not every station has ${[...lacking].join(', ')}; 0 or nan stands in`);
  const station = stationNames.map((name): PlyProperty => ({
    name,
    type: headers.length > 0xffff ? 'uint32' : 'uint16',
  }));
  return { properties: [...properties, ...station], recipes, levelled, warnings };
}
