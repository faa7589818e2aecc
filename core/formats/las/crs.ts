import type { Job } from '../../base/jobs/job.ts';
import { isInMetres, parseWkt, unitsOfCrs, withUnit, wktText } from '../../scan/crs/wkt.ts';
import { stringAt, structure, withChild } from '../../scan/metadata.ts';
import type { ScanHeader } from '../../scan/scan.ts';
import { utmText } from '../../scan/utm.ts';

/** As well-known text. LAS 1.4 takes only the first version; PDAL keeps the second in a record of its own. */
export interface Crs {
  wkt1?: string;
  wkt2?: string;
}

const WKT_1 = /^(PROJCS|GEOGCS|GEOCCS|COMPD_CS|LOCAL_CS|VERT_CS)\s*\[/i;
const WKT_2 =
  /^(PROJ(ECTED)?|GEOG(RAPHIC)?|GEOD(ETIC)?|COMPOUND|ENG(INEERING)?|VERT(ICAL)?|DERIVEDPROJ|BOUND)CRS\s*\[/i;

const declaredIn = ({ fileMetadata }: ScanHeader): string => stringAt(fileMetadata, 'coordinateMetadata')?.trim() ?? '';

/** With `given` as the coordinate system, unless the scan names one that LAS can hold. */
export function withDefaultCrs(header: ScanHeader, given: string | undefined, job: Job): ScanHeader {
  if (given === undefined) return header;
  if (header.utm || [WKT_1, WKT_2].some((version) => version.test(declaredIn(header)))) {
    job.warn('a station that names its own coordinate system keeps it, in spite of --crs');
    return header;
  }
  // On one line and with square brackets, as all readers take it.
  const system = parseWkt(given);
  const value = system ? wktText(system) : given;
  return { ...header, fileMetadata: withChild(structure(), 'coordinateMetadata', { type: 'string', value }) };
}

/** Points are written in metres, also those of an E57 file that names a system in feet. */
function inMetres(declared: string, job: Job): string {
  const system = parseWkt(declared);
  if (!system || isInMetres(unitsOfCrs(system))) return declared;
  job.warn(
    'the points are taken to be in metres, so their coordinate system is changed to metres; if they are not, give --units',
  );
  return wktText(withUnit(system, 1));
}

/** What the file declared comes first, since it may say more than the zone: a vertical datum, for one. */
function crsOf(header: ScanHeader, job: Job): Crs | undefined {
  const declared = inMetres(declaredIn(header), job);
  if (WKT_1.test(declared)) return { wkt1: declared };
  const wkt1 = header.utm && utmText(header.utm);
  if (WKT_2.test(declared)) {
    const others = wkt1 ? 'only its UTM zone' : 'none';
    job.warn(
      `the coordinate system is WKT 2, which LAS 1.4 does not take; PDAL finds it, other programs find ${others}`,
    );
    return { wkt1, wkt2: declared };
  }
  if (wkt1) return { wkt1 };
  if (declared) job.warn(`the coordinate system "${declared.slice(0, 80)}" is not WKT, which LAS needs; it is dropped`);
  return undefined;
}

/** The coordinate system, if the stations that name one agree on it. */
export function commonCrs(headers: readonly ScanHeader[], job: Job): Crs {
  const all = headers.flatMap((header) => crsOf(header, job) ?? []);
  if (new Set(all.map((crs) => crs.wkt1 ?? crs.wkt2)).size <= 1) return all[0] ?? {};
  job.warn('the stations have different coordinate systems; none is written, and no point is converted');
  return {};
}

/** Whether a scan's x and y are declared to be angles or lengths. Undefined where it does not say. */
export function isGeographic(header: ScanHeader): boolean | undefined {
  const declared = declaredIn(header);
  if (header.units?.angular) return true;
  if (header.utm || /PROJ(ECTED)?CR?S\s*\[/i.test(declared)) return false;
  return /GEOG(RAPHIC)?CR?S\s*\[|CS\[ellipsoidal|^EPSG:\s*4(326|979)$|\+proj=longlat/i.test(declared) || undefined;
}
