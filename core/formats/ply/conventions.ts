import { ROLE_NAMES, type Field, type Role } from '../../scan/field.ts';
import type { PlyElement, PlyHeader, PlyProperty } from './codec/model.ts';

const RGB: Role[] = ['red', 'green', 'blue'];
const XYZ: Role[] = ['x', 'y', 'z'];
const NORMAL: Role[] = ['normalX', 'normalY', 'normalZ'];

/** Roles that come together, with the names that programs give them. The first spelling is the one that we write. */
const SPELLINGS: [roles: Role[], spellings: string[]][] = [
  [XYZ, ['x y z', 'px py pz', 'posx posy posz']],
  [['x', 'y'], ['x y']],
  [NORMAL, ['nx ny nz', 'normal_x normal_y normal_z', 'normalx normaly normalz']],
  [RGB, ['red green blue', 'r g b', 'diffuse_red diffuse_green diffuse_blue', 'f_dc_0 f_dc_1 f_dc_2']],
  [['intensity'], ['intensity', 'reflectance', 'reflectivity']],
  [
    ['row', 'column'],
    ['row column', 'row col', 'row_index column_index'],
  ],
  [['time'], [ROLE_NAMES.time, 'gps_time', 'gpstime', 'time']],
];

/** The name that we write for a role: PLY's usual one, or else E57's. */
export function nameOfRole(role: Role): string {
  const group = SPELLINGS.find(([roles]) => roles.includes(role));
  return group ? group[1][0].split(' ')[group[0].indexOf(role)] : ROLE_NAMES[role];
}

/** Letter case does not count, nor the prefix that CloudCompare puts before its attributes. */
const plain = (name: string): string => name.toLowerCase().replace(/^scalar_/, '');

/** What each of these scalar properties means, by name. */
export function rolesOf(names: readonly string[]): Map<string, Role> {
  const byPlainName = new Map([...names].reverse().map((name) => [plain(name), name]));
  for (const name of names) if (name === plain(name)) byPlainName.set(name, name);
  const found = new Map<string, Role>();
  const ofE57 = Object.entries(ROLE_NAMES).map(([role, name]) => [[role], [name]] as (typeof SPELLINGS)[number]);
  for (const [roles, spellings] of [...SPELLINGS, ...ofE57]) {
    if ([...found.values()].some((role) => roles.includes(role))) continue;
    const candidates = spellings.map((spelling) =>
      spelling.split(' ').flatMap((name) => byPlainName.get(plain(name)) ?? []),
    );
    candidates.find((each) => each.length === roles.length)?.forEach((name, at) => found.set(name, roles[at]));
  }
  return found;
}

const scalarNames = ({ properties }: PlyElement): string[] =>
  properties.flatMap(({ name, lengthType }) => (lengthType ? [] : name));

/** The names of the scalar properties with these roles, or null unless the element has them all. */
function namesWithRoles(element: PlyElement, roles: readonly Role[]): string[] | null {
  const found = [...rolesOf(scalarNames(element))];
  const names = roles.flatMap((role) => found.find(([, other]) => other === role)?.[0] ?? []);
  return names.length === roles.length ? names : null;
}

export const colorNames = (element: PlyElement): string[] | null => namesWithRoles(element, RGB);

export const positionNames = (element: PlyElement): string[] =>
  namesWithRoles(element, XYZ) ?? namesWithRoles(element, ['x', 'y']) ?? [];

/** The first of the names that an element or property has, in any letter case. */
export function findNamed<T extends { name: string }>(items: readonly T[], ...names: string[]): T | undefined {
  return names.flatMap((name) => items.filter((item) => item.name.toLowerCase() === name))[0];
}

export const findList = (element: PlyElement, ...names: string[]): PlyProperty | undefined =>
  findNamed(
    element.properties.filter(({ lengthType }) => lengthType),
    ...names,
  );

/** The first of the spellings, each a set of names with spaces between, whose scalars the element has in full. */
export function findScalars(element: PlyElement, ...spellings: string[]): string[] | undefined {
  const scalars = element.properties.filter(({ lengthType }) => !lengthType);
  return spellings
    .map((spelling) => spelling.split(' ').map((name) => findNamed(scalars, name)?.name))
    .find((names): names is string[] => names.every((name) => name !== undefined));
}

/** The element whose rows are the points: `vertex`, or else the first with x, y and z. */
export function vertexElement({ elements }: Pick<PlyHeader, 'elements'>): PlyElement | undefined {
  const vertex = findNamed(elements, 'vertex', 'vertices');
  if (vertex) return scalarNames(vertex).length > 0 ? vertex : undefined;
  return elements.find((element) => findScalars(element, 'x y z') && !findNamed([element], 'camera'));
}

export function fieldsOf(vertex: PlyElement): Field[] {
  const roles = rolesOf(scalarNames(vertex));
  return vertex.properties.flatMap(({ name, type, lengthType }) => {
    const role = roles.get(name);
    return lengthType ? [] : { name, ...(role && { role }), storage: type };
  });
}

/** Whether the colours are those of Gaussian splats: coefficients of a spherical harmonic. */
export const isSplatColor = (fields: readonly Field[]): boolean =>
  fields.some(({ name, role }) => role === 'red' && plain(name) === 'f_dc_0');

/** An element whose rows refer to vertices by number. */
export interface Links {
  kind: 'face' | 'strip' | 'edge' | 'cell';
  element: PlyElement;
  /** One list, or the two scalars of an edge. */
  names: string[];
}

const LINKING_ELEMENTS: [Links['kind'], string[]][] = [
  ['face', ['face', 'faces', 'polygon', 'triangle']],
  ['strip', ['tristrips']],
  ['edge', ['edge', 'edges']],
  ['cell', ['range_grid']],
];

export function linksOf(header: Pick<PlyHeader, 'elements'>): Links[] {
  return LINKING_ELEMENTS.flatMap(([kind, elementNames]) => {
    const element = findNamed(header.elements, ...elementNames);
    if (!element || !vertexElement(header)) return [];
    const list = findList(element, 'vertex_indices', 'vertex_index', 'vertex_ids', 'indices', 'vertices');
    const ends = kind === 'edge' ? findScalars(element, 'vertex1 vertex2', 'v0 v1', 'source target') : undefined;
    const names = list ? [list.name] : ends;
    return names ? { kind, element, names } : [];
  });
}
