import { locate } from '../base/errors.ts';
import type { Job } from '../base/jobs/job.ts';
import { gridMismatchWarning } from './cells.ts';
import type { Role } from './field.ts';
import { gridContains, type Grid } from './grid.ts';
import type { ScanInfo, ScanSummary } from './info.ts';
import { describeLeaf, leavesOf, numberAt, type MetadataNode } from './metadata.ts';
import { UNFLAGGED_MISSES_WARNING } from './points.ts';
import { linearOf, quaternionOf, type Pose } from './pose.ts';
import { placeOf, type Scan, type ScanHeader } from './scan.ts';
import { statisticsOf } from './scan-statistics.ts';
import type { FieldStatistics } from './summary.ts';

const gridInfo = (grid: Grid | null): Pick<ScanInfo, 'grid' | 'firstCell'> => ({
  grid: grid && { columns: grid.columns, rows: grid.rows },
  firstCell: grid && { column: grid.firstColumn, row: grid.firstRow },
});

const leafValue = (leaf: MetadataNode): string | number =>
  ('value' in leaf && typeof leaf.value === 'number' ? numberAt(leaf) : undefined) ?? describeLeaf(leaf);

export const poseInfo = (pose: Pose): ScanInfo['pose'] =>
  structuredClone({ translation: pose.translation, matrix: linearOf(pose), rotation: quaternionOf(pose) });

export function describeScan({ header, source }: Scan): ScanInfo {
  const { name, records, pose } = header;
  return {
    name,
    file: source.path,
    format: source.format,
    records,
    ...gridInfo(header.grid),
    faces: header.faces ?? 0,
    fields: header.fields.map(({ name, role, storage, minimum, maximum, scale, offset }) => {
      return { name, role, type: storage, minimum, maximum, scale, offset };
    }),
    pose: poseInfo(pose),
    utm: header.utm ?? null,
    photos: header.photos.length,
    metadata: Object.fromEntries([...leavesOf(header.metadata)].map(([path, leaf]) => [path, leafValue(leaf)])),
    warnings: [...header.warnings],
  };
}

/** Limits are written with fewer digits than the values. */
const LIMIT_TOLERANCE = 1e-4;

function warnOfStrayValues(
  { fields, intensityRange, colorRange }: ScanHeader,
  statistics: FieldStatistics[],
  job: Job,
): void {
  // The coefficients of splats pass black and white as a matter of course.
  const colors = colorRange && colorRange[0] >= 0 ? colorRange : undefined;
  const ranges: Partial<Record<Role, number[]>> = {
    intensity: intensityRange,
    red: colors,
    green: colors,
    blue: colors,
  };
  fields.forEach(({ name, role }, at) => {
    const [low, high] = (role && ranges[role]) ?? [0, 0];
    const { min, max } = statistics[at];
    if (!(high > low) || min === null || max === null) return;
    const slack = LIMIT_TOLERANCE * (high - low);
    // Misses have 0, whatever the limits.
    if ([min, max].some((end) => end !== 0 && (end < low - slack || end > high + slack))) {
      job.warn(`${name} runs from ${min} to ${max}, beyond its limits of ${low} to ${high}; the values are kept`);
    }
  });
}

/** Decodes every field. What that shows to be odd goes to `job.warn`. */
export async function summariseScan(scan: Scan, job: Job): Promise<ScanSummary> {
  try {
    const info = describeScan(scan);
    const statistics = await statisticsOf(scan, job);
    const [declared, measured] = [scan.header.grid, statistics.grid];
    const outgrown = declared && measured && !gridContains(declared, measured);
    if (outgrown) job.warn(gridMismatchWarning(declared, measured));
    if (statistics.unflaggedMisses > 0) job.warn(UNFLAGGED_MISSES_WARNING);
    warnOfStrayValues(scan.header, statistics.fields, job);
    return {
      ...info,
      ...gridInfo(outgrown ? measured : declared),
      points: statistics.points,
      fields: info.fields.map((field, at) => ({ ...field, ...statistics.fields[at] })),
      elements: (await scan.elementStatistics?.(job)) ?? {},
    };
  } catch (error) {
    throw locate(error, placeOf(scan));
  }
}
