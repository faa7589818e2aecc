import type { Job } from '../../base/jobs/job.ts';
import { parseCrs } from '../../scan/crs/epsg.ts';
import { parseWkt, withUnit, wktText, type WktNode } from '../../scan/crs/wkt.ts';
import { stringAt } from '../../scan/metadata.ts';
import type { Scan } from '../../scan/scan.ts';
import { utmText } from '../../scan/utm.ts';

/** The coordinate system in metres, if the stations that name one agree on it. */
export function systemOf(scans: readonly Scan[], job: Job): WktNode | null {
  const systems = scans.flatMap(({ header: { fileMetadata, utm } }) => {
    const system = parseCrs(stringAt(fileMetadata, 'coordinateMetadata') ?? '') ?? (utm && parseWkt(utmText(utm)));
    return system ? [withUnit(system, 1)] : [];
  });
  if (new Set(systems.map(wktText)).size <= 1) return systems[0] ?? null;
  job.warn('the stations have different coordinate systems; none is written, and no point is converted');
  return null;
}
