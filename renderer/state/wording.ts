// Messages and fields in users' words. The core words them for the command line, and as their files name them.
import { flagOf } from '../../core/base/options.ts';
import { OPTION_SPECS } from '../../core/export/common/options.ts';
import { ROLE_NAMES, type Field, type Role } from '../../core/scan/field.ts';

const ROLE_WORDS: Record<Role, string> = {
  x: 'stored X',
  y: 'stored Y',
  z: 'stored Z',
  invalid: 'miss flag',
  range: 'stored range',
  azimuth: 'azimuth',
  elevation: 'elevation',
  sphericalInvalid: 'miss flag of the range',
  intensity: 'stored intensity',
  intensityInvalid: 'missing intensity',
  red: 'red',
  green: 'green',
  blue: 'blue',
  colorInvalid: 'missing colour',
  row: 'row',
  column: 'column',
  returnIndex: 'return index',
  returnCount: 'number of returns',
  time: 'time',
  normalX: 'normal X',
  normalY: 'normal Y',
  normalZ: 'normal Z',
};

/** `las:scanAngleRank` and `scalar_scan_angle_rank` are both "Scan angle rank". */
export function fieldLabel({ name, role }: Pick<Field, 'name' | 'role'>): string {
  const spaced = name
    .replace(/^(\w+:|scalar_)(?=.)/, '')
    .replace(/(?<=[a-z])[A-Z](?=[a-z])/g, (upper) => ` ${upper.toLowerCase()}`)
    .replaceAll('_', ' ');
  const words = role ? ROLE_WORDS[role] : spaced.trim() || name;
  return words.charAt(0).toUpperCase() + words.slice(1);
}

/** Advice whose way in the window is not just a control with its flag's name. */
const ADVICE: [RegExp, string][] = [
  [/--regrid, or ("Recover grid") in the window,/, '$1'],
  [/on request \(--overwrite\)/, 'if you tick "Replace files that already exist"'],
  [/\(--viewpoint X,Y,Z\)/, 'in the Station tab'],
  [/--frame scanner, or a pose of zero in a project,/, 'a pose of zero'],
  [/--units m or /, ''],
  [/give --units/, 'set the units in the Station tab'],
  [/"export --register"/, '"Register"'],
];

const WORDS = new Map([
  ['--columns', '“Columns”'],
  ...Object.entries(OPTION_SPECS).map(([name, { label }]) => [flagOf(name), `“${label}”`] as const),
  ...Object.entries(ROLE_NAMES).flatMap(([role, name]) =>
    role === name ? [] : [[name, ROLE_WORDS[role as Role]] as const],
  ),
]);

/** What is in quotes comes from a file or from the user, and is matched only to be passed over. */
const TERMS = /"[^"]*"|(?<![\w-])--[a-z][a-z-]*|[\w:]*\w/g;

/** A full path at the start, as far as the name of its file. */
const PATH = /^(?:[a-z]:)?[\\/](?:(?:(?!: ).)*[\\/])?(.+?)(?:: |$)/i;

/** Without the folders of the file that it starts with, and with controls in place of flags. */
export function plainWords(message: string): string {
  const [start = '', file] = PATH.exec(message) ?? [];
  const reason = ADVICE.reduce(
    (text, [flags, words]) => text.replace(flags, words),
    message.slice(start.length),
  ).replace(TERMS, (term) => WORDS.get(term) ?? term);
  if (!file) return reason.replace(/^[a-z]+ /, (word) => word[0].toUpperCase() + word.slice(1));
  // The only scan of a file mostly has the file's name.
  const namesake = `scan "${file.replace(/\.[^.]*$/, '')}": `;
  return [file, reason.startsWith(namesake) ? reason.slice(namesake.length) : reason].filter(Boolean).join(': ');
}
