import { ScanfoldError } from '../../base/errors.ts';
import { integerStorage, ROLE_NAMES, type Field, type Role } from '../../scan/field.ts';
import { MAX_FIELDS } from './limits.ts';
import { isSingle, traitsOf } from './numbers.ts';
import { integerLimits } from './streams.ts';
import { childNamed, type XmlElement } from './xml-reader.ts';

const ROLES = new Map<string, Role>(Object.entries(ROLE_NAMES).map(([role, name]) => [name, role as Role]));

/** Normals are an extension, which writers put under any prefix or none. */
export const roleOf = (name: string): Role | undefined =>
  ROLES.get(name.replace(/^([^:/]+:)?(?=normal[XYZ]$)/, 'nor:'));

/** Each leaf is one stream. Those inside a structure or vector are named by their path. */
function* leaves(element: XmlElement, path: string): Generator<[string, XmlElement], void, void> {
  const { type } = element.attributes;
  if (type !== 'Structure' && type !== 'Vector') return yield [path || element.name, element];
  for (const [at, child] of element.children.entries()) {
    const step = type === 'Vector' ? String(at) : child.name;
    yield* leaves(child, path ? `${path}/${step}` : step);
  }
}

function fieldOf(name: string, element: XmlElement): Field | null {
  const { type } = element.attributes;
  if (type === 'String') return null;
  if (type === 'Float') return { name, storage: isSingle(element) ? 'float32' : 'float64', ...traitsOf(element) };
  if (type !== 'Integer' && type !== 'ScaledInteger') {
    throw new ScanfoldError('damaged', `a field cannot have the type "${type ?? ''}"`, { property: name });
  }
  const traits = traitsOf(element);
  const [minimum, maximum] = integerLimits(traits);
  if (minimum > maximum) {
    throw new ScanfoldError('damaged', `its minimum ${minimum} is above its maximum ${maximum}`, { property: name });
  }
  return { name, storage: integerStorage(minimum, maximum), ...traits };
}

function checkCodecs(vector: XmlElement): void {
  const other = childNamed(vector, 'codecs')
    ?.children.flatMap((codec) => codec.children)
    .find(({ name }) => name !== 'inputs' && name !== 'bitPackCodec');
  if (other) throw new ScanfoldError('unsupported', `the records are compressed with the codec "${other.name}"`);
}

/** The field of each stream of a compressed vector, or null for a stream of text, which is passed over. */
export function streamsOf(vector: XmlElement, warn: (message: string) => void): (Field | null)[] {
  const prototype = childNamed(vector, 'prototype');
  if (!prototype) throw new ScanfoldError('damaged', 'it has no prototype', { element: vector.name });
  checkCodecs(vector);
  const names = new Set<string>();
  return Array.from(leaves(prototype, ''), ([name, element]) => {
    if (names.has(name)) throw new ScanfoldError('damaged', 'two fields have this name', { property: name });
    if (names.add(name).size > MAX_FIELDS) {
      throw new ScanfoldError('limit', `the records have more fields than the limit of ${MAX_FIELDS}`);
    }
    const field = fieldOf(name, element);
    if (!field) warn(`the field "${name}" holds text, and is left out`);
    return field;
  });
}

/** The fields of a scan, each role given to the first that claims it. */
export function withRoles(fields: readonly Field[]): Field[] {
  const taken = new Set<Role>();
  return fields.map(({ name, ...rest }) => {
    const role = roleOf(name);
    if (!role || taken.has(role)) return { name, ...rest };
    taken.add(role);
    return { name, role, ...rest };
  });
}
