import type { Job } from '../base/jobs/job.ts';
import { gridMismatchWarning, measureGridBounds } from '../scan/cells.ts';
import { fieldWithRole } from '../scan/field.ts';
import { gridContains, type Grid } from '../scan/grid.ts';
import { partMemory, partsOf } from '../scan/parts.ts';
import { pointFields } from '../scan/points.ts';

import { indexLayout } from '../scan/raster/layout.ts';
import { rasterise } from '../scan/raster/raster.ts';
import { TILE_SIZE } from '../scan/raster/runs.ts';
import { widened } from '../scan/raster/widen.ts';
import { windowMemory } from '../scan/raster/window.ts';
import { isMadeGrid } from '../scan/recovered-grid.ts';
import { newRecordMask, type RecordMask } from '../scan/record-mask.ts';
import { viewpointOf } from '../scan/viewpoint-search/search.ts';
import { REGRID_HINT, type Part, type Scan } from '../scan/scan.ts';
import { isWhole, keyOf, needsOf, reachOf, summedCounts } from './evaluate.ts';
import type { BlockRequest, FilterMasks } from './mask-records.ts';
import { withRegroupedLines } from './removal/groups.ts';
import type { MaskFrame } from './row.ts';
import type { Mask } from './table.ts';

/** Finds the records that a mask hides which needs the whole scan. */
export type WholeMasks = (mask: Mask, scan: Scan, job: Job) => Promise<RecordMask>;

const BLOCK_SIZE = 2 * TILE_SIZE;
/** Coordinates, ranges and flags, beside a window's stored values. */
const FILTER_BYTES_PER_CELL = 40;

/** Measured before records go, because a grid that is too small could not be mended from those that stay. */
const trueGrid = (scan: Scan, job: Job): Promise<Grid | null> =>
  job.once(scan, 'true grid', async () => {
    const declared = scan.header.grid;
    const measured = declared && (await measureGridBounds(await partsOf(scan, job), job));
    if (!declared || !measured || gridContains(declared, measured)) return declared;
    job.warn(gridMismatchWarning(declared, measured));
    return measured;
  });

async function evaluateFilters(
  scan: Scan,
  masks: Mask[],
  { grid, viewpoint }: MaskFrame,
  job: Job,
): Promise<FilterMasks> {
  const filters = masks.filter((mask) => reachOf(mask) > 0);
  for (const { type } of grid ? [] : filters)
    job.warn(`the ${type} filter works on a grid; without one it removes nothing; ${REGRID_HINT}`);
  if (filters.length === 0 || !grid) return new Map();
  const shown = await widened(scan, job);
  const filterMasks = new Map(filters.map((filter) => [keyOf(filter), newRecordMask(shown.header.records)]));
  const request = { layout: indexLayout(grid), fields: pointFields(scan.header.fields), recordNumbers: true };
  const raster = await rasterise(shown, request, job.phase('Cleaning', 0, 0.5));
  const blocks: BlockRequest[] = [];
  for (let y = 0; y < raster.height; y += BLOCK_SIZE) {
    for (let x = 0; x < raster.width; x += BLOCK_SIZE) {
      const [width, height] = [Math.min(BLOCK_SIZE, raster.width - x), Math.min(BLOCK_SIZE, raster.height - y)];
      blocks.push({ raster, block: { x, y, width, height }, viewpoint, filters, filterMasks });
    }
  }
  const memory = windowMemory(raster, BLOCK_SIZE ** 2) + FILTER_BYTES_PER_CELL * BLOCK_SIZE ** 2;
  await job.phase('Cleaning', 0.5, 1).all('operations.maskBlock', blocks, memory);
  return filterMasks;
}

async function remainingParts(scan: Scan, mask: RecordMask, job: Job): Promise<Part[]> {
  const parts = await partsOf(scan, job);
  const records = [...parts.map((part) => part.first), scan.header.records];
  const firsts = await job.run('operations.keptBefore', { mask, records });
  return parts
    .map((part, at): Part => ({
      first: firsts[at],
      records: firsts[at + 1] - firsts[at],
      fields: part.fields,
      decoder: { task: 'operations.remaining', input: { part, settings: mask } },
    }))
    .filter((part) => part.records > 0);
}

/** The scan without these records. Its grid stays, so their cells are empty; a mesh loses the faces that touch them. */
export async function withoutMasked(scan: Scan, removed: RecordMask, job: Job): Promise<Scan> {
  const { records, metadata } = scan.header;
  const [kept] = await job.run('operations.keptBefore', { mask: removed, records: [records] });
  if (kept === records) return scan;
  const grid = await trueGrid(scan, job);
  const header = {
    ...scan.header,
    grid,
    records: kept,
    metadata: await withRegroupedLines(metadata, removed, records, job),
  };
  const edited: Scan = {
    header,
    source: scan.source,
    changed: true,
    plan: (job) => remainingParts(scan, removed, job),
  };
  if (!scan.surface) return edited;
  const input = { surface: scan.surface, removed, records };
  const faces = await job.run('operations.remainingFaces', input);
  const removals = [...(scan.surface.removals ?? []), removed];
  return { ...edited, header: { ...header, faces }, surface: { task: 'operations.remainingSurface', input, removals } };
}

/** The records that the masks hide. `counts` has the number of points, and then how many are left after each mask. */
export async function hiddenRecords(
  scan: Scan,
  masks: readonly Mask[],
  whole: WholeMasks,
  job: Job,
): Promise<{ removed: RecordMask; counts: number[] }> {
  const { fields, pose, records } = scan.header;
  const needs = needsOf(masks);
  if (needs.has('intensity') && !fieldWithRole(fields, 'intensity')) {
    job.warn('the scan has no intensity, so the intensity filter removes nothing');
  }
  const grid = await trueGrid(scan, job.phase('Cleaning', 0, 0.1));

  const frame: MaskFrame = {
    grid,
    pose,
    viewpoint: needs.has('viewpoint') ? (await viewpointOf(scan, job)).position : [0, 0, 0],
  };
  const wholes = masks.filter((mask) => isWhole(mask, grid !== null && !isMadeGrid(scan.header)));
  const step = (at: number): Job =>
    job.phase('Cleaning', 0.1, 0.7).phase('Cleaning', at / (wholes.length + 1), (at + 1) / (wholes.length + 1));
  const filterMasks = await evaluateFilters(
    scan,
    masks.filter((mask) => !wholes.includes(mask)),
    frame,
    step(0),
  );
  for (const [at, mask] of wholes.entries()) filterMasks.set(keyOf(mask), await whole(mask, scan, step(at + 1)));

  const parts = await partsOf(scan, job);
  const removed = newRecordMask(records);
  const requests = parts.map((part) => ({ part, masks, frame, filterMasks, removed }));
  const counts = await job.phase('Cleaning', 0.7, 1).all('operations.maskPart', requests, 2 * partMemory(parts));
  return { removed, counts: summedCounts(counts, masks) };
}

/** The scan without the records of the points that the masks hide. It is the same scan if nothing is hidden. */
export async function clean(scan: Scan, masks: Mask[], whole: WholeMasks, job: Job): Promise<Scan> {
  const { removed, counts } = await hiddenRecords(scan, masks, whole, job);
  if (counts[0] > 0 && counts.at(-1) === 0) job.warn('cleaning removes every point');
  return withoutMasked(scan, removed, job);
}
