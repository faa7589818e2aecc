import type { Job } from '../../base/jobs/job.ts';
import type { ValueRange } from '../../scan/attributes/pure/color.ts';
import { numberAt } from '../../scan/metadata.ts';
import type { ScanHeader } from '../../scan/scan.ts';
import { TIME_OFFSET_NODE } from './members.ts';

/** LAS takes this off GPS time, to leave more bits for fractions of a second. */
const GPS_ADJUSTMENT = 1e9;
/** A flight that passes Saturday's midnight keeps counting, so this is a day more than a week. */
const LAST_WEEK_TIME = 8 * 86_400;
/** Standard GPS time passed this in 2005, and adjusted time reaches it in 2037. */
const FIRST_STANDARD_TIME = 8e8;
/** Beyond this, times count something smaller than seconds. */
const LAST_STANDARD_TIME = 4e9;

/** What makes a station's times adjusted standard GPS time, or null where they tell no date. */
function adjustment({ metadata }: ScanHeader, [first, last]: ValueRange, fromLas: boolean): number | null {
  const stated = numberAt(metadata, TIME_OFFSET_NODE);
  if (stated !== undefined || fromLas) return stated === undefined ? null : stated - GPS_ADJUSTMENT;
  const start = numberAt(metadata, 'acquisitionStart', 'dateTimeValue');
  if (last > LAST_STANDARD_TIME) return null;
  if (last >= FIRST_STANDARD_TIME) return -GPS_ADJUSTMENT;
  if (start) return start - GPS_ADJUSTMENT;
  return last > LAST_WEEK_TIME || first < -LAST_WEEK_TIME ? 0 : null;
}

/** LAS knows two kinds of time: adjusted standard GPS time, and seconds of the week. `times` is null for no time. */
export function commonClock(
  stations: readonly { header: ScanHeader; times: ValueRange | null; fromLas: boolean }[],
  job: Job,
): { adjustedTime: boolean; offsets: number[] } {
  const offsets = stations.map(({ header, times, fromLas }) => times && adjustment(header, times, fromLas));
  const adjustedTime = offsets.some((offset) => offset !== null);
  for (const [at, { times }] of stations.entries()) {
    if (times && offsets[at] === null && (adjustedTime || times[1] > LAST_WEEK_TIME)) {
      const kind = adjustedTime ? 'adjusted standard GPS time' : 'seconds of the GPS week';
      job.warn(`some times tell no date; they are written as stored, though the file says ${kind}`);
    }
  }
  return { adjustedTime, offsets: offsets.map((offset) => offset ?? 0) };
}
