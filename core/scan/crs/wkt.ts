// Coordinate systems as well-known text, versions 1 and 2, as far as their units go.
import { unitOf, UNITS } from '../units.ts';

export interface WktNode {
  keyword: string;
  /** Texts keep their quotes, and numbers their digits. */
  members: (WktNode | string)[];
}

const MAX_LENGTH = 1 << 20;
const MAX_DEPTH = 32;
const TOKEN = /"[^"]*(?:""[^"]*)*"|[[\](),]|[^\s"[\](),]+/g;
const HORIZONTAL = /^(PROJ(ECTED)?|DERIVEDPROJ|GEOG(RAPHIC)?|GEOC|GEOD(ETIC)?|LOCAL_|ENG(INEERING)?)CR?S$/;
const VERTICAL = /^VERT(_|ICAL)?CR?S$/;
const LENGTH_UNIT = /^(LENGTH)?UNIT$/;
/** What names a system exactly, and so no longer holds for one in another unit. */
const IDENTIFIER = /^(AUTHORITY|ID|EXTENSION)$/;

export const quoted = (text: string): string => `"${text.replaceAll('"', '""')}"`;

export const wktNode = (keyword: string, name: string, ...members: (WktNode | string | number)[]): WktNode => ({
  keyword,
  members: [quoted(name), ...members.map((member) => (typeof member === 'number' ? String(member) : member))],
});

export const wktText = ({ keyword, members }: WktNode): string =>
  `${keyword}[${members.map((member) => (typeof member === 'string' ? member : wktText(member))).join()}]`;

/** Null for any other text. */
export function parseWkt(text: string): WktNode | null {
  const tokens = (text.length <= MAX_LENGTH && text.match(TOKEN)) || [];
  const open: WktNode[] = [];
  for (let at = 0; at < tokens.length && open.length <= MAX_DEPTH; at++) {
    const [token, parent] = [tokens[at], open.at(-1)];
    if (/^\w+$/.test(token) && /^[[(]$/.test(tokens[at + 1] ?? '')) {
      open.push({ keyword: token.toUpperCase(), members: [] });
      parent?.members.push(open[open.length - 1]);
      at++;
    } else if (!parent) return null;
    else if (token === ']' || token === ')') {
      open.pop();
      if (open.length > 0) continue;
      // Esri puts a vertical system after the horizontal one.
      const next = tokens[at + 1] === ',' && HORIZONTAL.test(parent.keyword) && VERTICAL.test(tokens[at + 2] ?? '');
      const vertical = next && parseWkt(tokens.slice(at + 2).join(''));
      return vertical ? compound(parent, vertical) : parent;
    } else if (token !== ',') parent.members.push(token);
  }
  return null;
}

export const nameOf = ({ members: [name] }: WktNode): string =>
  typeof name === 'string' ? name.slice(1, -1).replaceAll('""', '"') : '';

export const compound = (horizontal: WktNode, vertical: WktNode): WktNode =>
  wktNode('COMPD_CS', `${nameOf(horizontal)} + ${nameOf(vertical)}`, horizontal, vertical);

const childrenOf = ({ members }: WktNode, keyword = /^/): WktNode[] =>
  members.filter((member): member is WktNode => typeof member !== 'string' && keyword.test(member.keyword));

/** The outermost system of a kind. A bound system's target is not that of the coordinates. */
function find(node: WktNode, kind: RegExp): WktNode | undefined {
  if (kind.test(node.keyword)) return node;
  return childrenOf(node, /^(?!TARGETCRS)/).flatMap((child) => find(child, kind) ?? [])[0];
}

/** Whether a text is a coordinate system, and not only a part of one such as a datum. */
export const isCrsText = (text: string): boolean => /^\w+(CS|CRS)$/.test(parseWkt(text)?.keyword ?? '');

const isAngular = (system: WktNode): boolean =>
  system.keyword.startsWith('GEOG') || childrenOf(system, /^CS$/).some(({ members }) => members[0] === 'ellipsoidal');

/** The nodes that give the units of length of a system's axes. */
const unitNodes = (system: WktNode): WktNode[] =>
  [...childrenOf(system, /^AXIS$/), system].flatMap((holder) =>
    childrenOf(holder, isAngular(system) ? /^LENGTHUNIT$/ : LENGTH_UNIT),
  );

/** Some writers name a foot and give 1 for its size. */
function metresIn(unit: WktNode | undefined): number | undefined {
  const size = Number(unit?.members[1]);
  if (!unit || !(size > 1e-9 && size < 1e9)) return undefined;
  const name = nameOf(unit);
  if (size === 1 && /f(oo|ee)t/i.test(name)) return UNITS[/us/i.test(name) ? 'us-ft' : 'ft'].metres;
  const usual = unitOf(size);
  return usual ? UNITS[usual].metres : size;
}

export interface CrsUnits {
  /** X and y are longitude and latitude. */
  angular: boolean;
  /** Metres in a unit, where the system says. */
  across?: number;
  up?: number;
}

export function unitsOfCrs(crs: WktNode): CrsUnits {
  const [horizontal, vertical] = [find(crs, HORIZONTAL), find(crs, VERTICAL)];
  const angular = horizontal !== undefined && isAngular(horizontal);
  const units = horizontal ? unitNodes(horizontal) : [];
  const up = metresIn(vertical ? unitNodes(vertical)[0] : units[angular ? 0 : 2]);
  return { angular, across: angular ? undefined : metresIn(units[0]), up };
}

export const isInMetres = ({ across = 1, up = 1 }: CrsUnits): boolean => across === 1 && up === 1;

const UNIT_NAMES = { mm: 'millimetre', cm: 'centimetre', m: 'metre', ft: 'foot', 'us-ft': 'US survey foot' };
const UNIT_IN_NAME =
  / ?\((ftUS|ft|US ?f(oo|ee)?t|f(oo|ee)t)\)|[_ ](US[_ ])?(survey[_ ])?(Feet|Foot|Ft)(_US|_Intl)?\b/gi;

export function unitNode(metres: number, keyword = 'UNIT'): WktNode {
  const unit = unitOf(metres);
  return wktNode(keyword, unit ? UNIT_NAMES[unit] : 'unknown', metres);
}

/** The same places, with every length counted in units of so many metres. The system itself if it is in those. */
export function withUnit(crs: WktNode, metres: number): WktNode {
  const isSystem = HORIZONTAL.test(crs.keyword) || VERTICAL.test(crs.keyword);
  const stale = isSystem ? unitNodes(crs).filter((unit) => metresIn(unit) !== metres) : [];
  const factor = (metresIn(stale[0]) ?? metres) / metres;
  const convert = (member: WktNode | string): WktNode | string => {
    if (typeof member === 'string' || member.keyword === 'TARGETCRS') return member;
    if (stale.includes(member)) return unitNode(metres, member.keyword);
    if (member.keyword === 'AXIS' && factor !== 1) return { ...member, members: member.members.map(convert) };
    // Only version 1 has parameters at this level, and counts them in the system's unit.
    if (member.keyword === 'PARAMETER' && factor !== 1 && /easting|northing|height/i.test(nameOf(member)))
      return wktNode('PARAMETER', nameOf(member), Number((Number(member.members[1]) * factor).toPrecision(15)));
    return withUnit(member, metres);
  };
  const members = crs.members.map(convert);
  if (members.every((member, at) => member === crs.members[at])) return crs;
  return {
    keyword: crs.keyword,
    members: members
      .filter((member) => typeof member === 'string' || !IDENTIFIER.test(member.keyword))
      .map((member, at) => (at === 0 && typeof member === 'string' ? member.replace(UNIT_IN_NAME, '') : member)),
  };
}
