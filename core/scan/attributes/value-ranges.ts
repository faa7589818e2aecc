import type { Job } from '../../base/jobs/job.ts';
import { fieldsWithRoles, fieldWithRole } from '../field.ts';
import { intensityScaleOf } from '../intensity.ts';
import type { Scan } from '../scan.ts';
import { statisticsOf } from '../scan-statistics.ts';
import { COLOR_ROLES } from './pure/attributes.ts';
import { colorRangeOf, type ValueRange } from './pure/color.ts';

/** The real values that mean darkest and brightest; null where the scan has no such fields. */
export interface ValueRanges {
  intensity: ValueRange | null;
  color: ValueRange | null;
}

/** For formats with fixed scales. Decodes the scan only where its header leaves a doubt. */
export async function valueRangesOf(scan: Scan, job: Job): Promise<ValueRanges> {
  const { header } = scan;
  const intensity = fieldWithRole(header.fields, 'intensity');
  const colors = fieldsWithRoles(header.fields, COLOR_ROLES);
  const [low, high] = header.intensityRange ?? [0, 0];
  const declared = high > low && high - low < 2 ** 32;
  if ((declared || !intensity) && (colors ?? []).every((field) => field.storage === 'uint8')) {
    return { intensity: intensity ? [low, high] : null, color: colors && colorRangeOf(header) };
  }
  const measured = (await statisticsOf(scan, job)).fields;
  const { min, max } = intensity ? measured[header.fields.indexOf(intensity)] : { min: 0, max: 0 };
  const brightest = Math.max(0, ...(colors ?? []).map((field) => measured[header.fields.indexOf(field)].max ?? 0));
  return {
    intensity: !intensity ? null : declared ? [low, high] : intensityScaleOf(min ?? 0, max ?? 0),
    color: colors && colorRangeOf(header, brightest),
  };
}
