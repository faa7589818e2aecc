import { locate } from '../base/errors.ts';
import type { Job } from '../base/jobs/job.ts';
import { gridMismatchWarning } from '../scan/cells.ts';
import type { Role } from '../scan/field.ts';
import { gridContains, type Grid } from '../scan/grid.ts';
import type { ScanInfo, ScanSummary } from '../scan/info.ts';
import { describeLeaf, leavesOf, numberAt, type MetadataNode } from '../scan/metadata.ts';
import { UNFLAGGED_MISSES_WARNING } from '../scan/points.ts';
import { linearOf, quaternionOf, type Pose } from '../scan/pose.ts';
import { placeOf, type Scan, type ScanHeader } from '../scan/scan.ts';
import { statisticsOf } from '../scan/scan-statistics.ts';
import type { FieldStatistics } from '../scan/summary.ts';
import { measureAngularSteps } from '../scan/raster/angular-steps.ts';
import { recoveredGridOf } from '../scan/recovered-grid.ts';
import { viewpointOf } from '../scan/viewpoint-search/search.ts';
import { isGiven, statedViewpoint } from '../scan/viewpoint.ts';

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
  const [stated, recovered] = [structuredClone(statedViewpoint(header)), recoveredGridOf(header)];
  return {
    name,
    file: source.path,
    format: source.format,
    ...(source.columns && { columns: source.columns }),
    records,
    ...gridInfo(header.grid),
    faces: header.faces ?? 0,
    fields: header.fields.map(({ name, role, storage, minimum, maximum, scale, offset }) => {
      return { name, role, type: storage, minimum, maximum, scale, offset };
    }),
    pose: poseInfo(pose),
    viewpoint: stated && { ...stated, source: isGiven(header) ? 'given' : 'stated' },
    recoveredGrid: recovered && {
      azimuthStep: recovered.azimuthStep,
      elevationStep: recovered.elevationStep,
      filled: recovered.filled,
      lattice: recovered.spacing === 0,
    },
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
    // This warns of indices that do not match the geometry.
    if (declared && statistics.points > 0) await measureAngularSteps(scan, job);
    return {
      ...info,
      viewpoint: statistics.points > 0 ? structuredClone(await viewpointOf(scan, job)) : info.viewpoint,
      ...gridInfo(outgrown ? measured : declared),
      points: statistics.points,
      fields: info.fields.map((field, at) => ({ ...field, ...statistics.fields[at] })),
      elements: (await scan.elementStatistics?.(job)) ?? {},
    };
  } catch (error) {
    throw locate(error, placeOf(scan));
  }
}
