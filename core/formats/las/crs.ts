import type { Job } from '../../base/jobs/job.ts';
import { stringAt } from '../../scan/metadata.ts';
import type { ScanHeader } from '../../scan/scan.ts';
import { utmText } from '../../scan/utm.ts';

const WKT = /^\s*(PROJCS|GEOGCS|GEOCCS|COMPD_CS|LOCAL_CS|(PROJ|GEOG|GEOD|COMPOUND|ENG|BOUND)CRS)\s*\[/;

/** What the file declared comes first, since it may say more than the zone: a vertical datum, for one. */
function wellKnownText({ utm, fileMetadata }: ScanHeader, job: Job): string | undefined {
  const declared = stringAt(fileMetadata, 'coordinateMetadata')?.trim();
  if (declared && WKT.test(declared)) return declared;
  if (utm) return utmText(utm);
  if (declared) job.warn(`the coordinate system "${declared.slice(0, 80)}" is not WKT, which LAS needs; it is dropped`);
  return undefined;
}

/** The coordinate system as well-known text, if the stations that name one agree on it. */
export function commonCrs(headers: readonly ScanHeader[], job: Job): string | undefined {
  const texts = new Set(headers.flatMap((header) => wellKnownText(header, job) ?? []));
  if (texts.size <= 1) return [...texts][0];
  job.warn('the stations have different coordinate systems; none is written, and no point is converted');
  return undefined;
}
