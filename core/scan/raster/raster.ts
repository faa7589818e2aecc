import { locate } from '../../base/errors.ts';
import type { Job } from '../../base/jobs/job.ts';
import { gridMismatchWarning, measureGridBounds } from '../cells.ts';
import type { Field } from '../field.ts';
import { checkGridSize } from '../grid.ts';
import { partMemory, partsOf } from '../parts.ts';
import { UNFLAGGED_MISSES_WARNING } from '../points.ts';
import { isMadeGrid } from '../recovered-grid.ts';
import { placeOf, type Scan } from '../scan.ts';
import { AT_ORIGIN, statedViewpoint } from '../viewpoint.ts';
import { imageSize, type Layout } from './layout.ts';
import { commonOrder, type RecordOrder } from './order.ts';
import { RUN_VALUES, tileCount, type RunFormat } from './runs.ts';
import { KERNEL_MEMORY } from './spans.ts';
import type { Spilled } from './spill.ts';

export interface RasterRequest {
  layout: Layout;
  fields: Field[];
  /** Keep each record's number in its scan. */
  recordNumbers?: boolean;
}

/**
 * A scan's records sorted into the tiles of an image, in scratch files that last until the job ends. This is the
 * one way from record order to grid order: any thread can then read any window, in memory bounded by its size.
 * Plain data that is cheap to pass to tasks.
 */
export interface Raster extends RunFormat {
  /** Its grid is the measured one where the declared one was too small. */
  layout: Layout;
  width: number;
  height: number;
  /** Null when records come in no regular order, or several share a cell. */
  order: RecordOrder | null;
  /** Records that are points, not misses. */
  points: number;
  /** The runs of thread n are in the file `${path}.${n}`. */
  path: string;
  /** The runs of tile t are those from `firstRun[t]` up to `firstRun[t + 1]`, in record order. */
  firstRun: Uint32Array;
  /** For each run: thread, byte offset, records and spans. */
  runs: Float64Array;
}

function indexRuns(spills: readonly Spilled[], tiles: number): Pick<Raster, 'firstRun' | 'runs'> {
  const firstRun = new Uint32Array(new SharedArrayBuffer(4 * (tiles + 1)));
  for (const spill of spills) for (const tile of spill.tiles) firstRun[tile + 1]++;
  for (let tile = 0; tile < tiles; tile++) firstRun[tile + 1] += firstRun[tile];
  const runs = new Float64Array(new SharedArrayBuffer(8 * RUN_VALUES * firstRun[tiles]));
  const next = firstRun.slice();
  for (const { thread, offset, tiles: used, records, spans, sizes } of spills) {
    for (let at = 0, start = offset; at < used.length; start += sizes[at++]) {
      const entry = RUN_VALUES * next[used[at]]++;
      runs[entry] = thread;
      runs[entry + 1] = start;
      runs[entry + 2] = records[at];
      runs[entry + 3] = spans[at];
    }
  }
  return { firstRun, runs };
}

async function spillAll(scan: Scan, request: RasterRequest, job: Job): Promise<Raster | null> {
  const { layout, fields, recordNumbers = false } = request;
  checkGridSize(layout.grid, scan.header.records, placeOf(scan));
  const parts = (await partsOf(scan, job.phase('Indexing', 0, 0.1))).filter((part) => part.records > 0);
  const path = job.scratchPath('raster');
  const nearestTo = isMadeGrid(scan.header) ? (statedViewpoint(scan.header) ?? AT_ORIGIN).position : undefined;
  const inputs = parts.map((part) => ({ part, layout, fields, recordNumbers, nearestTo, path }));
  const spills: Spilled[] = [];
  for await (const spill of job
    .phase('Decoding', 0.1, 1)
    .map('raster.spill', inputs, partMemory(parts) + KERNEL_MEMORY)) {
    if (!spill) return null;
    spills.push(spill);
  }
  if (spills.some((spill) => spill.unflaggedMisses > 0)) job.warn(UNFLAGGED_MISSES_WARNING);
  const { width, height } = imageSize(layout);
  return {
    layout,
    width,
    height,
    fields,
    recordNumbers,
    nearestTo,
    path,
    order: commonOrder(spills.map((spill) => spill.order)),
    points: spills.reduce((sum, spill) => sum + spill.points, 0),
    ...indexRuns(spills, tileCount(width) * tileCount(height)),
  };
}

export async function rasterise(scan: Scan, request: RasterRequest, job: Job): Promise<Raster> {
  try {
    const raster = await spillAll(scan, request, job);
    if (raster) return raster;
    const declared = request.layout.grid;
    const grid = (await measureGridBounds(await partsOf(scan, job), job.phase('Measuring the grid', 0, 0))) ?? declared;
    job.warn(gridMismatchWarning(declared, grid));
    const again = await spillAll(scan, { ...request, layout: { ...request.layout, grid } }, job);
    if (!again) throw new Error('Records lie outside the grid that was measured from them.');
    return again;
  } catch (error) {
    throw locate(error, placeOf(scan));
  }
}

/** The largest number of records in one cell, and at least 1. */
export async function countLayers(raster: Raster, job: Job): Promise<number> {
  if (raster.order) return 1;
  const rows = Array.from({ length: tileCount(raster.height) }, (_, tileY) => ({ raster, tileY }));
  return Math.max(1, ...(await job.all('raster.layersInTileRow', rows)));
}

export function recordsInTile({ firstRun, runs, width }: Raster, tileX: number, tileY: number): number {
  const tile = tileY * tileCount(width) + tileX;
  let records = 0;
  for (let run = firstRun[tile]; run < firstRun[tile + 1]; run++) records += runs[RUN_VALUES * run + 2];
  return records;
}
