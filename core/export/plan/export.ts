import { join } from 'node:path';
import { locate, ScanfoldError } from '../../base/errors.ts';
import { withSink } from '../../base/io/sink.ts';
import type { Job } from '../../base/jobs/job.ts';
import { enclosingBox } from '../../scan/box.ts';
import { partMemory, partsOf } from '../../scan/parts.ts';
import { placeOf, type Scan } from '../../scan/scan.ts';
import { writePng, type PngFormat } from '../../formats/images/png-writer.ts';
import { boundsOfCrop } from '../../operations/crop.ts';
import type { Exporter } from '../common/exporter.ts';
import type { ExportOptions } from '../common/options.ts';
import { BAND_ROWS, bandOf, isTooLarge, runIn, sizeOf, type Extent, type SlicedPart } from './pixels.ts';
import { MAX_PLAN_SIDE, sliceAround, USUAL_THICKNESS, type Slice } from './slice.ts';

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

function extentOfBox({ box, scale }: Slice): Extent | null {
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

async function sliceScans(scans: readonly Scan[], options: Slice, job: Job): Promise<SlicedPart[]> {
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

function draw(path: string, parts: SlicedPart[], extent: Extent, options: Slice, job: Job): Promise<void> {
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

/** The slice that was asked for. An end that was not given follows from the other, or both from the first station. */
async function sliceOf(scan: Scan, options: ExportOptions, job: Job): Promise<Slice> {
  const { bottom, top, pixelSize: scale, crop, cropHeading } = options;
  const box = crop && boundsOfCrop(crop, cropHeading);
  if (bottom !== undefined) return { bottom, top: top ?? bottom + USUAL_THICKNESS, scale, box };
  if (top !== undefined) return { bottom: top - USUAL_THICKNESS, top, scale, box };
  const parts = await partsOf(scan, job);
  const inputs = parts.map((part) => ({ part, pose: scan.header.pose }));
  const usual = sliceAround({
    ...scan.header,
    bounds: enclosingBox(await job.all('plan.heightsOf', inputs, partMemory(parts))),
  });
  job.note(`the slice runs from ${usual.bottom} m up to ${usual.top} m; --bottom and --top choose another`);
  return { ...usual, scale, box };
}

/** Draws a horizontal slice of the scans from above, with +X to the right and +Y up, as a PNG with a world file. */
export const exportPlan: Exporter = async (scans, { folder, stem }, asked, job) => {
  const options = await sliceOf(scans[0], asked, job.phase('Measuring', 0, 0));
  const boxed = extentOfBox(options);
  if (boxed) checkSize(boxed, options.scale);

  const parts = await sliceScans(scans, options, job.phase('Slicing', 0, SLICING));
  if (parts.length === 0) {
    const where = `between the heights ${options.bottom} m and ${options.top} m${boxed ? ' inside the box' : ''}`;
    throw new ScanfoldError('usage', `there is no point ${where}`);
  }
  const extent = boxed ?? extentAround(parts);
  checkSize(extent, options.scale);
  await draw(join(folder, `${stem}.png`), parts, extent, options, job.phase('Drawing', SLICING, 1));
  await withSink(join(folder, `${stem}.pgw`), (sink) => sink.write(worldFile(extent, options.scale)));
};
