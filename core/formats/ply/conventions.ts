import { COLOR_ROLES } from '../../scan/attributes/pure/attributes.ts';
import type { Field, Role } from '../../scan/field.ts';
import { plainName, rolesOf } from '../../scan/field-names.ts';
import type { PlyElement, PlyHeader, PlyProperty } from './codec/model.ts';

const scalarNames = ({ properties }: PlyElement): string[] =>
  properties.flatMap(({ name, lengthType }) => (lengthType ? [] : name));

/** The names of the scalar properties with these roles, or null unless the element has them all. */
function namesWithRoles(element: PlyElement, roles: readonly Role[]): string[] | null {
  const found = [...rolesOf(scalarNames(element))];
  const names = roles.flatMap((role) => found.find(([, other]) => other === role)?.[0] ?? []);
  return names.length === roles.length ? names : null;
}

export const colorNames = (element: PlyElement): string[] | null => namesWithRoles(element, COLOR_ROLES);

export const positionNames = (element: PlyElement): string[] =>
  namesWithRoles(element, ['x', 'y', 'z']) ?? namesWithRoles(element, ['x', 'y']) ?? [];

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
  fields.some(({ name, role }) => role === 'red' && plainName(name) === 'fdc0');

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
