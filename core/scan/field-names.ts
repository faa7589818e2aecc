// What fields mean in the formats that only name them, as CloudCompare, PDAL, Open3D, PCL and laspy spell the names.
import { ROLE_NAMES, type Field, type Role } from './field.ts';

/** Roles that come together, with the names that programs give them. The first spelling is the one that we write. */
const SPELLINGS: [roles: Role[], spellings: string[]][] = [
  [
    ['x', 'y', 'z'],
    ['x y z', 'px py pz', 'posx posy posz'],
  ],
  [['x', 'y'], ['x y']],
  [
    ['normalX', 'normalY', 'normalZ'],
    ['nx ny nz', 'normal_x normal_y normal_z'],
  ],
  [
    ['red', 'green', 'blue'],
    ['red green blue', 'r g b', 'diffuse_red diffuse_green diffuse_blue', 'f_dc_0 f_dc_1 f_dc_2'],
  ],
  [['intensity'], ['intensity', 'intensities', 'reflectance', 'reflectivity', 'amplitude']],
  [
    ['row', 'column'],
    ['row column', 'row col', 'row_index column_index'],
  ],
  [['time'], [ROLE_NAMES.time, 'gps_time', 'time', 'timestamps', 'times']],
];

/** What LAS has a field for and E57 no role, or counts otherwise. These stay ordinary fields under their own names. */
const LAS_SPELLINGS = {
  classification: ['classification', 'raw_classification', 'class', 'classes', 'label', 'labels'],
  /** From 1, where `returnIndex` counts from 0. */
  returnNumber: ['return_number', 'return_num'],
  returnCount: ['number_of_returns', 'num_returns'],
  time: ['gps_time'],
};

export type LasMeaning = keyof typeof LAS_SPELLINGS;

/** Letter case does not count, nor what parts the words, nor the prefix that CloudCompare puts before its attributes. */
export const plainName = (name: string): string =>
  name
    .toLowerCase()
    .replace(/^scalar_/, '')
    .replace(/(?<=[a-z])[ _-](?=[a-z\d])/g, '');

/** The name that we write for a role: PLY's usual one, or else E57's. */
export function nameOfRole(role: Role): string {
  const group = SPELLINGS.find(([roles]) => roles.includes(role));
  return group ? group[1][0].split(' ')[group[0].indexOf(role)] : ROLE_NAMES[role];
}

/** What each of these fields means, by name. */
export function rolesOf(names: readonly string[]): Map<string, Role> {
  const byPlainName = new Map([...names].reverse().map((name) => [plainName(name), name]));
  const named = (name: string): string | [] =>
    names.includes(name.toLowerCase()) ? name.toLowerCase() : (byPlainName.get(plainName(name)) ?? []);
  const found = new Map<string, Role>();
  const ofE57 = Object.entries(ROLE_NAMES).map(([role, name]) => [[role], [name]] as (typeof SPELLINGS)[number]);
  for (const [roles, spellings] of [...SPELLINGS, ...ofE57]) {
    if ([...found.values()].some((role) => roles.includes(role))) continue;
    const candidates = spellings.map((spelling) => spelling.split(' ').flatMap(named));
    candidates.find((each) => each.length === roles.length)?.forEach((name, at) => found.set(name, roles[at]));
  }
  return found;
}

/** The field without a role whose name, under any namespace, has this meaning. */
export function fieldMeaning(fields: readonly Field[], meaning: LasMeaning | Role): Field | undefined {
  const spelt = (spelling: string): Field[] =>
    fields.filter(({ name, role }) => !role && plainName(name.replace(/^[^:]*:/, '')) === plainName(spelling));
  return meaning in LAS_SPELLINGS ? LAS_SPELLINGS[meaning as LasMeaning].flatMap(spelt)[0] : undefined;
}
