// The line that names the columns, and what the names mean.
import { ScanfoldError } from '../../base/errors.ts';
import { distinctNames } from '../../base/names.ts';
import { COLOR_ROLES, NORMAL_ROLES } from '../../scan/attributes/pure/attributes.ts';
import type { Role } from '../../scan/field.ts';
import { rolesOf } from '../../scan/field-names.ts';
import { cellsOf, numberIn, SEPARATORS, type Dialect } from './cells.ts';

export interface Header {
  line: number;
  /** As they stand in the file. */
  cells: string[];
  /** Distinct single words, or empty. */
  names: string[];
}

export const AXES: readonly Role[] = ['x', 'y', 'z'];

const axis = (letter: string, at: number): RegExp =>
  new RegExp(
    `^((point|pos|position|coord|coordinate|global|local|socs|prcs|glcs)?${letter}(coord|coordinate|pos|value|m|mm|cm|ft)?|(xyz|points)${at})$`,
  );

/** What surveyors and their programs write, beyond the names that all formats share. The first match counts. */
const ALIASES: [Role, RegExp][] = [
  ...AXES.map((role, at): [Role, RegExp] => [role, axis(role, at)]),
  ['x', /^(east(ing)?s?(m|ft)?|e|rechts(wert)?|ost|est|este|lon|long|longitude)$/],
  ['y', /^(north(ing)?s?(m|ft)?|n|hoch(wert)?|nord|norte|lat|latitude)$/],
  ['z', /^((elev(ation)?|height)(m|ft)?|el|h|ht|rl|level|h(ö|oe|o)he|alt(itude)?|cota)$/],
  ['intensity', /^(i|int|inten[sz]it.*|refl.*|scalar(field)?)$/],
  ['red', /^(r|rf|red|rot)$/],
  ['green', /^(g|gf|green|gr(ü|ue)n)$/],
  ['blue', /^(b|bf|blue|blau)$/],
];

const TOGETHER: (readonly Role[])[] = [COLOR_ROLES, NORMAL_ROLES, ['row', 'column']];

/** The role of each of these distinct names. */
export function rolesNamed(names: readonly string[]): (Role | undefined)[] {
  const shared = rolesOf(names);
  const roles = names.map((name) => shared.get(name));
  const keys = names.map((name) => name.toLowerCase().replace(/[^\p{L}\d]/gu, ''));
  for (const [role, alias] of ALIASES) {
    const at = keys.findIndex((key, n) => !roles[n] && alias.test(key));
    if (at >= 0 && !roles.includes(role)) roles[at] = role;
  }
  return withWholeGroups(roles);
}

/** Red alone is no colour. */
export function withWholeGroups(roles: readonly (Role | undefined)[]): (Role | undefined)[] {
  const broken = TOGETHER.filter((group) => !group.every((role) => roles.includes(role))).flat();
  return roles.map((role) => (role && !broken.includes(role) ? role : undefined));
}

const UNIT = /\s?[([](?!\d[)\]])[^()[\]]{0,20}[)\]]/g;
/** Names of two words, which would shift the rest where spaces part the columns. */
const TWO_WORDS = /\b(point|pt|scalar|gps|return) (id|no|nr|number|name|field|time)\b/gi;
const MAX_NAME_LENGTH = 80;

function headerOf(cells: string[], line: number): Header {
  const distinct = distinctNames();
  const words = cells.map((cell) =>
    cell
      .replace(UNIT, '')
      .trim()
      .replace(/[\s,;\p{C}]+/gu, '_')
      .slice(0, MAX_NAME_LENGTH),
  );
  return { line, cells, names: words.map((word) => word && distinct(word)) };
}

/** The ways to split a line into names. A comment need not use the separator of the points. */
function readings(text: string, line: number, dialect: Dialect, width: number): Header[] {
  const bare = text.normalize('NFKC').replace(/^\s*("?)(?:#+|\/\/|%+|!) *(?:(?:columns|fields|format):)?/i, '$1');
  const joined = bare.replace(TWO_WORDS, '$1_$2').replace(UNIT, (unit) => unit.replace(/\s/g, ''));
  const split = (separator: Dialect['separator']): string[] =>
    cellsOf(separator === ' ' ? joined : bare, { separator });
  const own = split(dialect.separator);
  const others = [...SEPARATORS.map(split), bare.trim().split(/\s{2,}/)].filter(({ length }) => length === width);
  const fits = own.length >= 3 && (dialect.separator !== ' ' || own.length <= width);
  return [...(fits ? [own] : []), ...others].map((cells) => headerOf(cells, line));
}

/** Of the lines above the points, the last that names axes; or else the last with a name for each column. */
export function headerIn(lines: readonly string[], dialect: Dialect, sample: readonly string[][]): Header | undefined {
  const width = Math.max(...sample.map(({ length }) => length));
  const headers = lines
    .map((text, at) => readings(text, at + 1, dialect, width))
    .reverse()
    .flat()
    .filter(({ cells }) => !cells.some((cell) => Number.isFinite(numberIn(cell, dialect))));
  const naming = (axes: number): Header | undefined =>
    headers.find(({ names }) => rolesNamed(names).filter((role) => role && AXES.includes(role)).length >= axes);
  const isPlain = ({ names, line }: Header): boolean =>
    names.length === width && dialect.separator !== ' ' && lines[line - 1].includes(dialect.separator);
  const header = naming(3) ?? naming(2) ?? headers.find(isPlain);
  const areIntegers = sample.every((cells) => cells.every((cell) => !cell.includes('.')));
  if (header && dialect.separator === ',' && areIntegers && width >= header.names.length + 3) {
    const reason = `the header names ${header.names.length} columns, but the lines have ${width}; decimal commas need another separator, such as a semicolon`;
    throw new ScanfoldError('damaged', reason, { line: header.line });
  }
  return header;
}
