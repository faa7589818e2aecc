import { stringAt, withChild, type MetadataStructure } from '../../scan/metadata.ts';
import type { ScanHeader } from '../../scan/scan.ts';

type Utm = NonNullable<ScanHeader['utm']>;

/** `coordinateMetadata` is well-known text. A zone alone names no datum, and WGS 84 is what its writers mean. */
export function utmText({ zone, north }: Utm): string {
  return (
    `PROJCS["WGS 84 / UTM zone ${zone}${north ? 'N' : 'S'}",GEOGCS["WGS 84",DATUM["WGS_1984",` +
    'SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]],' +
    'PROJECTION["Transverse_Mercator"],PARAMETER["latitude_of_origin",0],' +
    `PARAMETER["central_meridian",${6 * zone - 183}],PARAMETER["scale_factor",0.9996],` +
    `PARAMETER["false_easting",500000],PARAMETER["false_northing",${north ? 0 : 10_000_000}],` +
    `UNIT["metre",1],AUTHORITY["EPSG","${(north ? 32600 : 32700) + zone}"]]`
  );
}

function zoneIn(text: string): Utm | null {
  const named = /WGS[ _]?(?:19)?84[ _/]+UTM[ _]zone[ _](\d\d?)([NS])/i.exec(text);
  const coded = /^\s*EPSG:\s*32([67])(\d\d)\s*$/i.exec(text);
  const zone = Number(named?.[1] ?? coded?.[2]);
  return zone >= 1 && zone <= 60 ? { zone, north: named ? /n/i.test(named[2]) : coded?.[1] === '6' } : null;
}

/** Finds a WGS 84 UTM zone in `coordinateMetadata`, which is left out where the zone says all that it does. */
export function readUtm(fileMetadata: MetadataStructure): Pick<ScanHeader, 'fileMetadata' | 'utm'> {
  const text = stringAt(fileMetadata, 'coordinateMetadata') ?? '';
  const utm = zoneIn(text);
  if (!utm) return { fileMetadata };
  return {
    utm,
    fileMetadata: text === utmText(utm) ? withChild(fileMetadata, 'coordinateMetadata', undefined) : fileMetadata,
  };
}
