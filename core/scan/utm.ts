import type { ScanHeader } from './scan.ts';

type Utm = NonNullable<ScanHeader['utm']>;

const epsg = (code: number): string => `AUTHORITY["EPSG","${code}"]`;

const WGS_84 =
  `GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563,${epsg(7030)}],${epsg(6326)}],` +
  `PRIMEM["Greenwich",0,${epsg(8901)}],UNIT["degree",0.0174532925199433,${epsg(9122)}],${epsg(4326)}]`;

/** As well-known text. A zone alone names no datum, and WGS 84 is what its writers mean. */
export function utmText({ zone, north }: Utm): string {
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

/** The WGS 84 zone that well-known text or an EPSG code names, if it names one. */
export function utmIn(text: string): Utm | null {
  const named = /WGS[ _]?(?:19)?84[ _/]+UTM[ _]zone[ _](\d\d?)([NS])/i.exec(text);
  const coded = /^\s*EPSG:\s*32([67])(\d\d)\s*$/i.exec(text);
  const zone = Number(named?.[1] ?? coded?.[2]);
  return zone >= 1 && zone <= 60 ? { zone, north: named ? /n/i.test(named[2]) : coded?.[1] === '6' } : null;
}
