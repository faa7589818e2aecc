import { locate } from '../base/errors.ts';
import type { Job } from '../base/jobs/job.ts';
import { gridMismatchWarning } from './cells.ts';
import { gridContains, type Grid } from './grid.ts';
import type { ScanInfo, ScanSummary } from './info.ts';
import { describeLeaf, leavesOf, numberAt, type MetadataNode } from './metadata.ts';
import { UNFLAGGED_MISSES_WARNING } from './points.ts';
import { linearOf, quaternionOf, type Pose } from './pose.ts';
import { placeOf, type Scan } from './scan.ts';
import { statisticsOf } from './scan-statistics.ts';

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

/** Decodes every field. What that shows to be odd goes to `job.warn`. */
export async function summariseScan(scan: Scan, job: Job): Promise<ScanSummary> {
  try {
    const info = describeScan(scan);
    const statistics = await statisticsOf(scan, job);
    const [declared, measured] = [scan.header.grid, statistics.grid];
    const outgrown = declared && measured && !gridContains(declared, measured);
    if (outgrown) job.warn(gridMismatchWarning(declared, measured));
    if (statistics.unflaggedMisses > 0) job.warn(UNFLAGGED_MISSES_WARNING);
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
