// A file's coordinate system as well-known text, from such text or from GeoTIFF keys.
import { epsgSystem } from '../../scan/crs/epsg.ts';
import {
  compound,
  parseWkt,
  unitNode,
  unitsOfCrs,
  withUnit,
  wktNode,
  wktText,
  type WktNode,
} from '../../scan/crs/wkt.ts';
import { structure, withChild } from '../../scan/metadata.ts';
import type { Vector } from '../../scan/pose.ts';
import type { ScanHeader } from '../../scan/scan.ts';
import { scaling, UNITS, unitsNotice } from '../../scan/units.ts';
import { utmIn, utmText } from '../../scan/utm.ts';
import { textAt, type StoredHeader } from './read-header.ts';

const PROJECTION = 'LASF_Projection';
const [KEY_DIRECTORY, KEY_DOUBLES, KEY_TEXTS] = [34735, 34736, 34737];
const USER_DEFINED = 32767;
const [PROJECTED_MODEL, GEOGRAPHIC_MODEL, GEOCENTRIC_MODEL] = [1, 2, 3];

// prettier-ignore
const KEY = {
  model: 1024, citation: 1026,
  geographic: 2048, geographicCitation: 2049, datum: 2050, semiMajor: 2057, semiMinor: 2058, flattening: 2059, meridian: 2061,
  projected: 3072, projectedCitation: 3073, projection: 3074, method: 3075, unit: 3076, unitSize: 3077,
  vertical: 4096, verticalCitation: 4097, verticalUnit: 4099,
};

/** EPSG's units of length, in metres. */
const UNIT_CODES: Record<number, number | undefined> = {
  1025: 0.001,
  1033: 0.01,
  9001: 1,
  9002: UNITS.ft.metres,
  9003: UNITS['us-ft'].metres,
  9005: 0.3047972654,
  9036: 1000,
  9096: 0.9144,
};

/** The keys that may give a parameter. Writers mix up natural origin, false origin and centre. */
const PARAMETER_KEYS = {
  latitude: [3081, 3085, 3089],
  longitude: [3080, 3084, 3088, 3095],
  standard_parallel_1: [3078],
  standard_parallel_2: [3079],
  azimuth: [3094],
  rectified_grid_angle: [3096, 3094],
  scale_factor: [3092, 3093],
  false_easting: [3082, 3086, 3090],
  false_northing: [3083, 3087, 3091],
};
type Parameter = keyof typeof PARAMETER_KEYS;

const ORIGIN = { latitude: 'latitude_of_origin', longitude: 'central_meridian' };
const CENTRE = { latitude: 'latitude_of_center', longitude: 'longitude_of_center' };
const PARALLELS: Parameter[] = ['standard_parallel_1', 'standard_parallel_2'];

/** By GeoTIFF's number: the name in well-known text, what it calls the origin, and its further parameters. */
const METHODS: Record<number, [string, typeof ORIGIN, ...Parameter[]] | undefined> = {
  1: ['Transverse_Mercator', ORIGIN, 'scale_factor'],
  3: ['Hotine_Oblique_Mercator', CENTRE, 'azimuth', 'rectified_grid_angle', 'scale_factor'],
  8: ['Lambert_Conformal_Conic_2SP', ORIGIN, ...PARALLELS],
  9: ['Lambert_Conformal_Conic_1SP', ORIGIN, 'scale_factor'],
  10: ['Lambert_Azimuthal_Equal_Area', CENTRE],
  11: ['Albers_Conic_Equal_Area', CENTRE, ...PARALLELS],
  15: ['Polar_Stereographic', ORIGIN, 'scale_factor'],
  16: ['Oblique_Stereographic', ORIGIN, 'scale_factor'],
  18: ['Cassini_Soldner', ORIGIN],
  27: ['Transverse_Mercator_South_Orientated', ORIGIN, 'scale_factor'],
};

class GeoKeys {
  readonly numbers = new Map<number, number>();
  readonly #texts = new Map<number, string>();

  constructor(header: StoredHeader) {
    const [directory, doubles, texts] = [KEY_DIRECTORY, KEY_DOUBLES, KEY_TEXTS].map(
      (id) => header.records(PROJECTION, id).at(-1)?.content ?? Buffer.alloc(0),
    );
    for (let at = 8; at + 8 <= Math.min(directory.length, 2 ** 16); at += 8) {
      const [key, where, count, value] = [0, 2, 4, 6].map((part) => directory.readUInt16LE(at + part));
      if (where === 0) this.numbers.set(key, value);
      if (where === KEY_DOUBLES && 8 * value + 8 <= doubles.length)
        this.numbers.set(key, doubles.readDoubleLE(8 * value));
      if (where === KEY_TEXTS) this.#texts.set(key, textAt(texts, value, Math.min(count, 256)).split('|', 1)[0]);
    }
  }

  number = (...keys: number[]): number | undefined => keys.map((key) => this.numbers.get(key)).find(Number.isFinite);

  name = (...keys: number[]): string => keys.map((key) => this.#texts.get(key)).find(Boolean) ?? 'unknown';

  /** The system whose code a key holds, if it is of this kind. */
  system(key: number, kind: RegExp, shift = 0): WktNode | null {
    const code = this.number(key);
    const system = code && code !== USER_DEFINED ? epsgSystem(code + shift) : null;
    return system && kind.test(system.keyword) ? system : null;
  }
}

function geographicOf(keys: GeoKeys): WktNode | null {
  // The datums from 6001 to 6999 have their geographic systems 2000 below.
  const coded = keys.system(KEY.geographic, /^GEOGCS/) ?? keys.system(KEY.datum, /^GEOGCS/, -2000);
  const [major, minor] = [keys.number(KEY.semiMajor), keys.number(KEY.semiMinor)];
  if (coded || !major) return coded;
  const flattening = keys.number(KEY.flattening) ?? (minor && minor < major ? major / (major - minor) : 0);
  const datum = wktNode('DATUM', 'unknown', wktNode('SPHEROID', 'unknown', major, flattening));
  const meridian = wktNode('PRIMEM', 'unknown', keys.number(KEY.meridian) ?? 0);
  return wktNode(
    'GEOGCS',
    keys.name(KEY.geographicCitation),
    datum,
    meridian,
    wktNode('UNIT', 'degree', Math.PI / 180),
  );
}

function projectedOf(keys: GeoKeys, unit: number | undefined): WktNode | null {
  const coded = keys.system(KEY.projected, /^(PROJCS|COMPD_CS)/);
  if (coded) return unit ? withUnit(coded, unit) : coded;
  const base = geographicOf(keys);
  if (!base) return null;
  const name = keys.name(KEY.projectedCitation, KEY.citation);
  // The projections of UTM are numbered as the zones on WGS 84 are, from 16001 and 16101 in place of 32601 and 32701.
  const isUtm = Math.abs((keys.number(KEY.projection) ?? 0) - 16080) <= 80;
  const zone = isUtm ? keys.system(KEY.projection, /^PROJCS/, 16600) : null;
  if (zone) return withUnit(wktNode('PROJCS', name, base, ...zone.members.slice(2, -1)), unit ?? 1);
  const method = METHODS[keys.number(KEY.method) ?? 0];
  if (!method) return null;
  const [projection, origin, ...own] = method;
  const parameters = (['latitude', 'longitude', ...own, 'false_easting', 'false_northing'] as const).map((key) => {
    const value = keys.number(...PARAMETER_KEYS[key]) ?? Number(key === 'scale_factor');
    return wktNode('PARAMETER', key === 'latitude' || key === 'longitude' ? origin[key] : key, value);
  });
  return wktNode('PROJCS', name, base, wktNode('PROJECTION', projection), ...parameters, unitNode(unit ?? 1));
}

function verticalOf(keys: GeoKeys, across: number): WktNode | null {
  const unit = UNIT_CODES[keys.number(KEY.verticalUnit) ?? 0];
  const coded = keys.system(KEY.vertical, /^VERT_CS/);
  if (coded) return unit ? withUnit(coded, unit) : coded;
  if (!unit || (unit === 1 && across === 1)) return null;
  return wktNode('VERT_CS', keys.name(KEY.verticalCitation), wktNode('VERT_DATUM', 'unknown', 2005), unitNode(unit));
}

const localSystem = (unit: number): WktNode =>
  wktNode('LOCAL_CS', 'unknown', wktNode('LOCAL_DATUM', 'unknown', USER_DEFINED), unitNode(unit));

function isPlainUtm(text: string): boolean {
  const utm = utmIn(text);
  return utm !== null && text === utmText(utm);
}

function declaredSystem(header: StoredHeader, warnings: string[]): { text: string; angular: boolean } {
  const stored = (user: string, id: number): string[] =>
    header.records(user, id).flatMap(({ content }) => textAt(content) || []);
  const keys = new GeoKeys(header);
  const model = keys.number(KEY.model);
  const unit = UNIT_CODES[keys.number(KEY.unit) ?? 0] ?? keys.number(KEY.unitSize);
  const isProjected = model === PROJECTED_MODEL || (model !== GEOGRAPHIC_MODEL && keys.numbers.has(KEY.projected));
  const ofKeys = (): WktNode | null => {
    if (model === GEOCENTRIC_MODEL) return keys.system(KEY.geographic, /^GEOCCS/);
    return isProjected ? projectedOf(keys, unit && unit > 0 ? unit : undefined) : model ? geographicOf(keys) : null;
  };
  // Version 1 comes first, as most programs take no other, unless it is only the zone that we write beside version 2.
  const texts = [...stored(PROJECTION, 2112), ...stored(PROJECTION, 4224)];
  const text = texts
    .filter(parseWkt)
    .sort((a, b) => Number(isPlainUtm(a)) - Number(isPlainUtm(b)))
    .at(0);
  const named = (text ? parseWkt(text) : ofKeys()) ?? parseWkt(stored('liblas', 2112)[0] ?? '');
  if (!named && (model || texts.some((each) => /\w/.test(each))))
    warnings.push(
      `the coordinate system in the ${model ? 'GeoTIFF keys' : 'WKT record'} is not understood, and is not kept`,
    );

  const angular = named ? unitsOfCrs(named).angular : model === GEOGRAPHIC_MODEL;
  const horizontal = named ?? (unit && unit !== 1 && !angular ? localSystem(unit) : null);
  const { across = 1, up } = horizontal ? unitsOfCrs(horizontal) : {};
  const vertical = up === undefined && !horizontal?.keyword.endsWith('CRS') ? verticalOf(keys, across) : null;
  const whole = vertical ? compound(horizontal ?? localSystem(1), vertical) : horizontal;
  return { text: (!vertical && text) || (whole ? wktText(whole) : ''), angular };
}

export type Georeference = Partial<Pick<ScanHeader, 'fileMetadata' | 'utm' | 'units' | 'pose'>> & { notices: string[] };

/** What the coordinate system means for each of the file's scans. */
export function readCrs(header: StoredHeader): Georeference {
  const notices: string[] = [];
  const { text, angular } = declaredSystem(header, notices);
  if (angular)
    notices.push(
      'x and y are in degrees, not metres, so shapes and distances are wrong; project the file with another program first',
    );
  const system = parseWkt(text);
  const inDegrees: Partial<Georeference> = angular ? { units: { metres: [1, 1, 1], converted: true, angular } } : {};
  if (!system) return { notices, ...inDegrees };
  const fileMetadata = withChild(structure(), 'coordinateMetadata', { type: 'string', value: text });
  const { across = 1, up } = unitsOfCrs(system);
  const utm = across === 1 ? utmIn(text) : null;
  // As with E57, the text is left out where the zone says all that it does.
  const known = {
    notices,
    ...inDegrees,
    ...(utm && { utm }),
    ...(!isPlainUtm(text) && { fileMetadata }),
  };
  const metres: Vector = [across, across, up ?? across];
  if (metres.every((size) => size === 1)) return known;
  notices.push(unitsNotice(across, up));
  return { ...known, units: { ...inDegrees.units, metres, converted: false, ofCrs: true }, pose: scaling(metres) };
}
