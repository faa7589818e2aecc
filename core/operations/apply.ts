import { locate } from '../base/errors.ts';
import type { Job } from '../base/jobs/job.ts';
import { gridMismatchWarning, measureGridBounds } from '../scan/cells.ts';
import { fieldWithRole } from '../scan/field.ts';
import { gridContains, type Grid } from '../scan/grid.ts';
import { partMemory, partsOf } from '../scan/parts.ts';
import { pointFields } from '../scan/points.ts';
import { measureAngularSteps } from '../scan/raster/angular-steps.ts';
import { indexLayout } from '../scan/raster/layout.ts';
import { rasterise } from '../scan/raster/raster.ts';
import { TILE_SIZE } from '../scan/raster/runs.ts';
import { windowMemory } from '../scan/raster/window.ts';
import { newRecordMask, type RecordMask } from '../scan/record-mask.ts';
import { placeOf, type Part, type Scan } from '../scan/scan.ts';
import type { JudgeRequest, Verdicts } from './find.ts';
import type { Edit, Filter } from './masks/edits.ts';
import type { EditFrame } from './masks/evaluate.ts';
import { needsNeighbours } from './masks/filters.ts';
import { withRegroupedLines } from './removal/groups.ts';

const BLOCK_SIZE = 2 * TILE_SIZE;
/** Coordinates, ranges and flags, beside a window's stored values. */
const JUDGING_BYTES_PER_CELL = 40;

/** Measured before records go, because a grid that is too small could not be mended from those that stay. */
async function trueGrid(scan: Scan, job: Job): Promise<Grid | null> {
  const declared = scan.header.grid;
  const measured = declared && (await measureGridBounds(await partsOf(scan, job), job));
  if (!declared || !measured || gridContains(declared, measured)) return declared;
  job.warn(gridMismatchWarning(declared, measured));
  return measured;
}

async function judgeNeighbours(
  scan: Scan,
  filters: Filter[],
  { grid, viewpoint }: EditFrame,
  job: Job,
): Promise<Verdicts> {
  const asked = filters.filter(needsNeighbours);
  if (asked.length > 0 && !grid) job.warn('stray points and mixed edges are found from a grid; without one they stay');
  if (asked.length === 0 || !grid) return new Map();
  const verdicts: Verdicts = new Map(asked.map((filter) => [filter, newRecordMask(scan.header.records)]));
  const request = { layout: indexLayout(grid), fields: pointFields(scan.header.fields), recordNumbers: true };
  const raster = await rasterise(scan, request, job.phase('Cleaning', 0, 0.5));
  const blocks: JudgeRequest[] = [];
  for (let y = 0; y < raster.height; y += BLOCK_SIZE) {
    for (let x = 0; x < raster.width; x += BLOCK_SIZE) {
      const [width, height] = [Math.min(BLOCK_SIZE, raster.width - x), Math.min(BLOCK_SIZE, raster.height - y)];
      blocks.push({ raster, block: { x, y, width, height }, viewpoint, verdicts });
    }
  }
  const memory = windowMemory(raster, BLOCK_SIZE ** 2) + JUDGING_BYTES_PER_CELL * BLOCK_SIZE ** 2;
  await job.phase('Cleaning', 0.5, 1).all('operations.judge', blocks, memory);
  return verdicts;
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

async function withoutMasked(
  scan: Scan,
  grid: Grid | null,
  removed: RecordMask,
  count: number,
  job: Job,
): Promise<Scan> {
  const { records, metadata } = scan.header;
  const header = {
    ...scan.header,
    grid,
    records: records - count,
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

async function clean(scan: Scan, edits: readonly Edit[], job: Job): Promise<Scan> {
  const { fields, pose, records } = scan.header;
  const filters = edits.flatMap((edit) => (edit.action === 'filter' ? edit.filter : []));
  if (filters.some(({ kind }) => kind === 'intensity') && !fieldWithRole(fields, 'intensity')) {
    job.warn('the scan has no intensity, so the intensity filter removes nothing');
  }
  const grid = await trueGrid(scan, job.phase('Cleaning', 0, 0.1));
  const usesRange = grid !== null && filters.some(({ kind }) => kind !== 'intensity');
  const frame: EditFrame = {
    grid,
    pose,
    viewpoint: usesRange ? (await measureAngularSteps(scan, job)).viewpoint : [0, 0, 0],
  };
  const verdicts = await judgeNeighbours(scan, filters, frame, job.phase('Cleaning', 0.1, 0.7));

  const parts = await partsOf(scan, job);
  const removed = newRecordMask(records);
  const requests = parts.map((part) => ({ part, edits, frame, verdicts, removed }));
  const counts = await job.phase('Cleaning', 0.7, 1).all('operations.find', requests, 2 * partMemory(parts));
  const count = counts.reduce((sum, { hidden }) => sum + hidden, 0);
  if (count === 0) return scan;
  if (counts.every(({ left }) => left === 0)) job.warn('cleaning removes every point');
  return withoutMasked(scan, grid, removed, count, job);
}

/**
 * The scan without the records of the points that the edits hide. Its grid stays, so their cells are empty; a mesh
 * loses the faces that touch them. The result outlasts the job. It is the same scan if nothing is hidden.
 */
export async function applyEdits(scan: Scan, edits: readonly Edit[], job: Job): Promise<Scan> {
  if (edits.length === 0) return scan;
  try {
    return await clean(scan, edits, job);
  } catch (error) {
    throw locate(error, placeOf(scan));
  }
}
