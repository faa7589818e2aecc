import { basename, dirname, join, resolve } from 'node:path';
import { locate, ScanfoldError } from '../../base/errors.ts';
import { withSink } from '../../base/io/sink.ts';
import { SourceGuard } from '../../base/io/source-guard.ts';
import { checkTarget, withStaging, type StagingRules } from '../../base/io/staging.ts';
import type { Job } from '../../base/jobs/job.ts';
import { partMemory, partsOf } from '../../scan/parts.ts';
import { placeOf, type Scan } from '../../scan/scan.ts';
import { writePng, type PngFormat } from '../../formats/images/png-writer.ts';
import { BAND_ROWS, bandOf, isTooLarge, runIn, sizeOf, type Extent, type SlicedPart } from './pixels.ts';
import { floorPlanSchema, MAX_PLAN_SIDE, type FloorPlanOptions } from './slice.ts';

export interface FloorPlanTarget {
  /** Of the PNG. The world file goes beside it. */
  path: string;
  overwrite: boolean;
  /** Sources besides those of the scans, which must not be written to. */
  protect?: string[];
}

export interface FloorPlan {
  /** The PNG and its world file. */
  files: string[];
  width: number;
  height: number;
  /** In the slice. */
  points: number;
}

/** Blank pixels around the outermost points. */
const MARGIN = 8;
/** The share of the work that is reading the scans. */
const SLICING = 0.8;

function checkSize(extent: Extent, scale: number): void {
  if (!isTooLarge(extent)) return;
  const { width, height } = sizeOf(extent);
  const size = `at ${scale} m a pixel the plan would be at least ${width} x ${height} pixels`;
  throw new ScanfoldError(
    'limit',
    `${size}, and the limit is ${MAX_PLAN_SIDE} a side: use larger pixels, or a smaller clipping box`,
  );
}

function extentOfBox({ box, scale }: FloorPlanOptions): Extent | null {
  if (!box) return null;
  const [left, top, right, bottom] = [box.min[0], -box.max[1], box.max[0], -box.min[1]].map((metres) =>
    Math.floor(metres / scale),
  );
  return { left, top, right, bottom };
}

function extentAround(parts: readonly SlicedPart[]): Extent {
  const { left, top, right, bottom } = parts
    .map((part) => part.extent)
    .reduce((a, b) => ({
      left: Math.min(a.left, b.left),
      top: Math.min(a.top, b.top),
      right: Math.max(a.right, b.right),
      bottom: Math.max(a.bottom, b.bottom),
    }));
  return { left: left - MARGIN, top: top - MARGIN, right: right + MARGIN, bottom: bottom + MARGIN };
}

async function sliceScans(scans: readonly Scan[], options: FloorPlanOptions, job: Job): Promise<SlicedPart[]> {
  const sliced: SlicedPart[] = [];
  for (const [at, scan] of scans.entries()) {
    const phase = job.phase('Slicing', at / scans.length, (at + 1) / scans.length);
    try {
      const parts = await partsOf(scan, phase.phase('Slicing', 0, 0));
      const inputs = parts.map((part) => ({ part, pose: scan.header.pose, options, path: job.scratchPath('slice') }));
      for await (const part of phase.map('plan.slicePart', inputs, partMemory(parts))) if (part) sliced.push(part);
    } catch (error) {
      throw locate(error, placeOf(scan));
    }
  }
  return sliced;
}

function draw(path: string, parts: SlicedPart[], extent: Extent, options: FloorPlanOptions, job: Job): Promise<void> {
  const format: PngFormat = { ...sizeOf(extent), channels: 1, depth: 8 };
  const firstBand = bandOf(extent.top);
  const bands = Array.from({ length: bandOf(extent.bottom) - firstBand + 1 }, (_, at) => {
    const band = firstBand + at;
    const top = Math.max(extent.top, band * BAND_ROWS);
    const bottom = Math.min(extent.bottom, (band + 1) * BAND_ROWS - 1);
    const runs = parts.flatMap((part) => runIn(part, band) ?? []);
    return { format, extent: { ...extent, top, bottom }, runs, thickness: options.top - options.bottom };
  });
  return writePng(path, format, job.map('plan.drawBand', bands, 12 * BAND_ROWS * format.width));
}

/** The size of a pixel along both axes, without rotation, and then the centre of the top-left one. */
function worldFile({ left, top }: Extent, scale: number): string {
  const values = [scale, 0, 0, -scale, (left + 0.5) * scale, -(top + 0.5) * scale];
  return values.map((value) => `${Number(value.toPrecision(15))}\n`).join('');
}

/** Draws a horizontal slice of the scans from above, with +X to the right and +Y up, as a PNG with a world file. */
export async function writeFloorPlan(
  scans: readonly Scan[],
  options: FloorPlanOptions,
  target: FloorPlanTarget,
  job: Job,
): Promise<FloorPlan> {
  const problem = floorPlanSchema.safeParse(options).error?.issues[0];
  if (problem) throw new ScanfoldError('usage', [...problem.path.map(String), problem.message].join(': '));
  const folder = dirname(resolve(target.path));
  const name = basename(target.path);
  const image = /\.png$/i.test(name) ? name : `${name}.png`;
  const world = image.replace(/png$/i, 'pgw');
  const files = [image, world].map((file) => join(folder, file));
  const rules: StagingRules = {
    sources: new SourceGuard([...scans.map((scan) => scan.source.path), ...(target.protect ?? [])]),
    mayReplace: () => target.overwrite,
  };
  for (const file of files) checkTarget(file, rules);
  const boxed = extentOfBox(options);
  if (boxed) checkSize(boxed, options.scale);

  const parts = await sliceScans(scans, options, job.phase('Slicing', 0, SLICING));
  if (parts.length === 0) {
    const where = `between the heights ${options.bottom} m and ${options.top} m${boxed ? ' inside the box' : ''}`;
    throw new ScanfoldError('usage', `there is no point ${where}`);
  }
  const extent = boxed ?? extentAround(parts);
  checkSize(extent, options.scale);
  await withStaging(folder, rules, async (staging) => {
    await draw(join(staging, image), parts, extent, options, job.phase('Drawing', SLICING, 1));
    await withSink(join(staging, world), (sink) => sink.write(worldFile(extent, options.scale)));
  });
  return { files, ...sizeOf(extent), points: parts.reduce((sum, { starts }) => sum + starts[starts.length - 1], 0) };
}
