import { isFloat, ROLE_NAMES, toExact, type Field } from '../../scan/field.ts';
import { roleOf } from './prototype.ts';
import { storageLimits } from './streams.ts';

/** The letters that all editions of XML allow in names, which older parsers insist on. */
const LETTERS =
  'A-Za-z_\\xc0-\\xd6\\xd8-\\xf6\\xf8-\\u0131\\u0141-\\u0148\\u014a-\\u017e\\u0391-\\u03a1\\u03a3-\\u03ce' +
  '\\u0410-\\u044f\\u3041-\\u3094\\u30a1-\\u30fa\\u4e00-\\u9fa5\\uac00-\\ud7a3';
const PART = `[${LETTERS}][${LETTERS}\\d.-]*`;
const NAME = new RegExp(`^((?!xml(ns)?:)${PART}:)?${PART}$`);
const FORBIDDEN = new RegExp(`[^${LETTERS}\\d.-]`, 'gu');

export const isXmlName = (name: string): boolean => NAME.test(name);

export function toXmlName(name: string): string {
  if (isXmlName(name)) return name;
  const plain = name.replace(FORBIDDEN, '_');
  return isXmlName(plain) ? plain : `_${plain}`;
}

/** A prototype: a field, or the members of a structure or (when they are numbered) a vector. */
export type Prototype = Map<string, Prototype | Field>;

/** Adds a field under its path, if it would come back with that name and in this place. */
function insert(members: Prototype, [step, ...rest]: string[], field: Field, isRoot: boolean): boolean {
  const steps = [...members.keys()];
  const last = members.get(step);
  if (last) return last instanceof Map && steps.at(-1) === step && rest.length > 0 && insert(last, rest, field, false);
  const numbered = !isRoot && (steps[0] ?? step) === '0';
  if (numbered ? step !== String(steps.length) : !isXmlName(step)) return false;
  const inner: Prototype = new Map();
  if (rest.length > 0 && !insert(inner, rest, field, false)) return false;
  members.set(step, rest.length > 0 ? inner : field);
  return true;
}

const MAX_PATH_STEPS = 16;

/** Renames the fields that XML cannot name. With `nest`, names that are paths become structures again. */
export function prototypeOf(fields: readonly Field[], nest: boolean, warn: (message: string) => void): Prototype {
  const root: Prototype = new Map();
  const own = new Set(fields.map((field) => field.name));
  for (const field of fields) {
    const path = nest ? field.name.split('/') : [field.name];
    if (path.length <= MAX_PATH_STEPS && insert(root, path, field, true)) continue;
    let name = toXmlName(field.name);
    while (root.has(name) || own.has(name)) name += '_';
    root.set(name, field);
    warn(`the field "${field.name}" is written as "${name}", a name that XML allows`);
  }
  return root;
}

/** E57 reads limits that are left out as 64 bits, so those of smaller types are spelt out. */
export function withLimits(field: Field): Field {
  if (isFloat(field.storage) || field.storage === 'int64') return field;
  const [low, high] = storageLimits(field.storage).map(toExact);
  return { ...field, minimum: field.minimum ?? low, maximum: field.maximum ?? high };
}

/** Fields under the names that give them their roles, and no other field under such a name. */
export function withStandardNames(fields: readonly Field[], warn: (message: string) => void): Field[] {
  const standard = ({ name, role }: Field): string | undefined =>
    role && (roleOf(name) === role ? name : ROLE_NAMES[role]);
  const taken = new Set(fields.map(standard));
  const own = new Set(fields.map((field) => field.name));
  const given = new Set<string | undefined>();
  return fields.map((field) => {
    given.add(field.role);
    let name = standard(field) ?? field.name;
    if (!field.role && (taken.has(name) || !given.has(roleOf(name)))) {
      while (own.has(name)) name += '_';
      own.add(name);
      warn(`the field "${field.name}" is written as "${name}", because its name means something else in E57`);
    }
    return { ...field, name };
  });
}
