// Which field each column of a block becomes: as the user says, as the header names it, or as its values suggest.
import { ScanfoldError, usage } from '../../base/errors.ts';
import { ROLE_NAMES, type Role } from '../../scan/field.ts';
import { nameOfRole } from '../../scan/field-names.ts';
import { guessNames, isNumeric } from './guess.ts';
import { AXES, rolesNamed, withWholeGroups, type Header } from './header.ts';
import { ADVICE, SKIP } from './pure/columns.ts';
import type { Sniffed } from './sniff.ts';
import { addProfile, newProfile, type Block, type Profile } from './survey.ts';

export interface Column extends Profile {
  /** None for a column that is left out. */
  name?: string;
  role?: Role;
}

export interface Layout {
  columns: Column[];
  /** Lines of six values are `x y z r g b` among others that have an intensity. */
  spread: boolean;
  guessed: boolean;
}

const WITHOUT_INTENSITY = 6;

export const placeOf = (at: number, width: number, spread: boolean): number =>
  spread && width === WITHOUT_INTENSITY && at >= 3 ? at + 1 : at;

export const wordOf = ({ name, role }: Column): string =>
  role === 'time' ? role : role ? nameOfRole(role) : (name ?? SKIP);

export const quoted = (text: string): string => `"${text.length > 40 ? `${text.slice(0, 40)}…` : text}"`;

function needsSpreading({ shapes }: Block): boolean {
  const last = shapes.get(WITHOUT_INTENSITY)?.columns.slice(3);
  const isColor = last?.every(({ min, max, whole }) => whole && min >= 0 && max <= 255) ?? false;
  return isColor && [...shapes.keys()].some((width) => width === 4 || width > WITHOUT_INTENSITY);
}

function profilesOf({ shapes }: Block, spread: boolean): Profile[] {
  const widest = Math.max(...[...shapes.keys()].map((width) => placeOf(width - 1, width, spread) + 1));
  const profiles = Array.from({ length: widest }, newProfile);
  for (const [width, { line, columns }] of shapes) {
    const placed = new Map(columns.map((column, at) => [placeOf(at, width, spread), column]));
    profiles.forEach((profile, at) => addProfile(profile, placed.get(at) ?? { ...newProfile(), gap: line }));
  }
  return profiles;
}

/** Null where the header names no axes. A table of x, y and something else has that for its z. */
function headerRoles({ names }: Header, profiles: readonly Profile[]): (Role | undefined)[] | null {
  const roles = rolesNamed(names);
  if (AXES.filter((axis) => roles.includes(axis)).length < 2) return null;
  const after = Math.max(roles.indexOf('x'), roles.indexOf('y')) + 1;
  if (!roles.includes('z') && !roles[after] && isNumeric(profiles[after])) roles[after] = 'z';
  return roles;
}

export function layoutOf(block: Block, { header, sample }: Sniffed, isPts: boolean, given?: readonly string[]): Layout {
  const spread = isPts && !header && (given?.[3] ?? 'intensity') === 'intensity' && needsSpreading(block);
  const profiles = profilesOf(block, spread);
  const named = header && headerRoles(header, profiles);
  const withDecimals = profiles.map((_, at) => sample.some((cells) => /^[^a-z]*[.,]\d|\de/i.test(cells[at] ?? '')));
  const words = given ?? (named ? [] : guessNames(profiles, isPts ? undefined : withDecimals));
  const roles = (!given && named) || rolesNamed(Array.from(words, (word) => word ?? ''));
  const isKept = (at: number): boolean => {
    const [profile, role] = [profiles.at(at), roles[at]];
    if (!profile || (given && (given[at] ?? SKIP) === SKIP)) return false;
    if (role && (given || AXES.includes(role))) return profile.numbers + profile.words > 0;
    return role ? isNumeric(profile) : profile.numbers > 0 && profile.words === 0;
  };
  const kept = withWholeGroups(roles.map((role, at) => (isKept(at) ? role : undefined)));
  const columns = profiles.map((profile, at): Column => {
    const [role, own] = [kept[at], header?.names[at]];
    if (!isKept(at)) return profile;
    if (role) return { ...profile, role, name: (named?.[at] === role && own) || ROLE_NAMES[role] };
    return { ...profile, name: given?.[at] ?? (own || words[at] || `column_${at + 1}`) };
  });
  return { columns, spread, guessed: !given && !named };
}

/** Refuses a layout that would misread the block. */
export function checkLayout({ columns }: Layout, { header, body }: Sniffed, isGiven: boolean): void {
  for (const [at, column] of columns.entries()) {
    if (!column.role || !column.word) continue;
    const reason = `${quoted(column.word.text)} is not a number, but column ${at + 1} is ${wordOf(column)}`;
    throw new ScanfoldError(
      'damaged',
      isNumeric(column) && AXES.includes(column.role) ? reason : `${reason}; ${ADVICE}`,
      { line: column.word.line },
    );
  }
  const missing = AXES.find((axis) => !columns.some(({ role }) => role === axis));
  if (missing && isGiven) throw usage(`the column that is given for ${missing} holds no values`, { line: body.line });
  if (missing)
    throw new ScanfoldError('unsupported', `no column is ${missing}; ${ADVICE}`, { line: header?.line ?? body.line });
}
