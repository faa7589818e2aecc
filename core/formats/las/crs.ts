import type { Job } from '../../jobs/job.ts';
import { stringAt } from '../../scan/metadata.ts';
import type { ScanHeader } from '../../scan/scan.ts';

const WKT = /^\s*(PROJCS|GEOGCS|GEOCCS|COMPD_CS|LOCAL_CS|(PROJ|GEOG|GEOD|COMPOUND|ENG|BOUND)CRS)\s*\[/;
/** The codes of WGS 84's UTM zones: 326 for north or 327 for south, then the zone. */
const UTM_CODE = /^\s*EPSG:32([67])(0[1-9]|[1-5]\d|60)\s*$/i;

const epsg = (code: number): string => `AUTHORITY["EPSG","${code}"]`;

const WGS_84 =
  `GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563,${epsg(7030)}],${epsg(6326)}],` +
  `PRIMEM["Greenwich",0,${epsg(8901)}],UNIT["degree",0.0174532925199433,${epsg(9122)}],${epsg(4326)}]`;

function utmText(zone: number, north: boolean): string {
  const parameters = Object.entries({
    latitude_of_origin: 0,
    central_meridian: 6 * zone - 183,
    scale_factor: 0.9996,
    false_easting: 500_000,
    false_northing: north ? 0 : 10_000_000,
  }).map(([name, value]) => `PARAMETER["${name}",${value}]`);
  return (
    `PROJCS["WGS 84 / UTM zone ${zone}${north ? 'N' : 'S'}",${WGS_84},PROJECTION["Transverse_Mercator"],${parameters.join()},` +
    `UNIT["metre",1,${epsg(9001)}],AXIS["Easting",EAST],AXIS["Northing",NORTH],${epsg((north ? 32600 : 32700) + zone)}]`
  );
}

function wellKnownText({ utm, fileMetadata }: ScanHeader, job: Job): string | undefined {
  if (utm) return utmText(utm.zone, utm.north);
  const declared = stringAt(fileMetadata, 'coordinateMetadata')?.trim();
  if (!declared || WKT.test(declared)) return declared || undefined;
  const code = UTM_CODE.exec(declared);
  if (code) return utmText(Number(code[2]), code[1] === '6');
  job.warn(`the coordinate system "${declared.slice(0, 80)}" is not WKT, which LAS needs; it is dropped`);
  return undefined;
}

/** The coordinate system as well-known text, if the stations that name one agree on it. */
export function commonCrs(headers: readonly ScanHeader[], job: Job): string | undefined {
  const texts = new Set(headers.flatMap((header) => wellKnownText(header, job) ?? []));
  if (texts.size <= 1) return [...texts][0];
  job.warn('the stations have different coordinate systems; none is written, and no point is converted');
  return undefined;
}
