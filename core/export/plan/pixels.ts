// The pixels of every plan lie on multiples of its scale, so points can be sorted into them before the plan's extent is
// known. Columns count east and rows south from the project's origin.
import { writeAt } from '../../base/io/sink.ts';
import { fileRef, withSource } from '../../base/io/source.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import type { Box } from '../../scan/box.ts';
import { bytesOf } from '../../scan/field.ts';
import { readPart } from '../../scan/parts.ts';
import { pointFields, pointsOf, type Points } from '../../scan/points.ts';
import { applyPoseToColumns, type Pose } from '../../scan/pose.ts';
import type { Part } from '../../scan/scan.ts';
import { summarise } from '../../scan/summary.ts';
import { encodePngBand, type PngBand, type PngFormat } from '../../formats/images/png-writer.ts';
import { MAX_PLAN_SIDE, type Slice } from './slice.ts';

/** Rows that are drawn together. */
export const BAND_ROWS = 64;

/** The first and last column and row. */
export interface Extent {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

/** A part's points in the slice, in a scratch file: column and row from the corner of `extent`, and height. */
export interface SlicedPart {
  path: string;
  extent: Extent;
  /** The points of the nth band that the extent touches are those from `starts[n]` up to `starts[n + 1]`. */
  starts: Uint32Array;
}

const VALUES = 3;
const PAPER = 255;
/** The grey of a pixel whose points lie at one height, such as a floor. */
const FLAT = 150;
/** A pixel is black when its points span this share of the slice, or `WALL_HEIGHT` metres. */
const WALL_SHARE = 0.25;
const WALL_HEIGHT = 0.25;

export const bandOf = (row: number): number => Math.floor(row / BAND_ROWS);

export const sizeOf = ({ left, top, right, bottom }: Extent): { width: number; height: number } => ({
  width: right - left + 1,
  height: bottom - top + 1,
});

export function isTooLarge(extent: Extent): boolean {
  const { width, height } = sizeOf(extent);
  return !(width <= MAX_PLAN_SIDE && height <= MAX_PLAN_SIDE);
}

async function posedPoints({ part, pose }: { part: Part; pose: Pose }, context: TaskContext): Promise<Points> {
  const points = pointsOf(part.fields, await readPart(part, pointFields(part.fields), context));
  applyPoseToColumns(pose, points.x, points.y, points.z);
  return points;
}

/** Only its heights are measured. */
export async function heightsOf(input: { part: Part; pose: Pose }, context: TaskContext): Promise<Box | null> {
  const { z, valid } = await posedPoints(input, context);
  const { min, max } = summarise(z.filter((_, at) => valid[at]));
  return min === null || max === null ? null : { min: [0, 0, min], max: [0, 0, max] };
}

/** Null when no point lies in the slice. A part too wide for any plan gives only its extent. */
export async function slicePart(
  { part, pose, options, path }: { part: Part; pose: Pose; options: Slice; path: string },
  context: TaskContext,
): Promise<SlicedPart | null> {
  const { x, y, z, valid } = await posedPoints({ part, pose }, context);
  const { scale, box } = options;
  const [west, south, floor] = box?.min ?? [-Infinity, -Infinity, -Infinity];
  const [east, north, ceiling] = box?.max ?? [Infinity, Infinity, Infinity];
  const [lowest, highest] = [Math.max(floor, options.bottom), Math.min(ceiling, options.top)];
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  let count = 0;
  for (let i = 0; i < valid.length; i++) {
    if (valid[i] === 0 || !(z[i] >= lowest && z[i] <= highest)) continue;
    if (x[i] < west || x[i] > east || y[i] < south || y[i] > north) continue;
    const column = (x[count] = Math.floor(x[i] / scale));
    const row = (y[count] = Math.floor(-y[i] / scale));
    z[count++] = z[i];
    left = Math.min(left, column);
    right = Math.max(right, column);
    top = Math.min(top, row);
    bottom = Math.max(bottom, row);
  }
  if (count === 0) return null;
  const extent = { left, top, right, bottom };
  if (isTooLarge(extent)) return { path, extent, starts: new Uint32Array(0) };

  const firstBand = bandOf(top);
  const starts = new Uint32Array(bandOf(bottom) - firstBand + 2);
  for (let i = 0; i < count; i++) starts[bandOf(y[i]) - firstBand + 1]++;
  for (let band = 1; band < starts.length; band++) starts[band] += starts[band - 1];
  const next = starts.slice();
  const sorted = new Float32Array(VALUES * count);
  for (let i = 0; i < count; i++) {
    const at = VALUES * next[bandOf(y[i]) - firstBand]++;
    sorted[at] = x[i] - left;
    sorted[at + 1] = y[i] - top;
    sorted[at + 2] = z[i];
  }
  writeAt(path, bytesOf(sorted), null);
  return { path, extent, starts };
}

/** Some points of a sliced part, whose corner lies at `left` and `top`. */
export interface PointRun {
  path: string;
  left: number;
  top: number;
  first: number;
  count: number;
}

export function runIn({ path, extent, starts }: SlicedPart, band: number): PointRun | null {
  const at = band - bandOf(extent.top);
  const count = at >= 0 && at + 1 < starts.length ? starts[at + 1] - starts[at] : 0;
  return count > 0 ? { path, left: extent.left, top: extent.top, first: starts[at], count } : null;
}

/** Shades by the height that a pixel's points span. Unlike their number, that does not fall with range. */
export function drawBand(
  { format, extent, runs, thickness }: { format: PngFormat; extent: Extent; runs: PointRun[]; thickness: number },
  context: TaskContext,
): PngBand {
  const { width, height } = sizeOf(extent);
  const lows = new Float32Array(width * height).fill(Infinity);
  const highs = new Float32Array(width * height).fill(-Infinity);
  for (const { path, left, top, first, count } of runs) {
    context.throwIfCancelled();
    const points = new Float32Array(VALUES * count);
    withSource(fileRef(path), (source) => source.readInto(bytesOf(points), 4 * VALUES * first));
    const corner = (top - extent.top) * width + (left - extent.left);
    for (let at = 0; at < points.length; at += VALUES) {
      const pixel = corner + points[at + 1] * width + points[at];
      if (points[at + 2] < lows[pixel]) lows[pixel] = points[at + 2];
      if (points[at + 2] > highs[pixel]) highs[pixel] = points[at + 2];
    }
  }
  const wall = Math.min(WALL_HEIGHT, WALL_SHARE * thickness);
  const greys = new Uint8Array(lows.length);
  for (let pixel = 0; pixel < greys.length; pixel++) {
    const span = highs[pixel] - lows[pixel];
    greys[pixel] = span >= 0 ? FLAT * Math.max(0, 1 - span / wall) : PAPER;
  }
  return encodePngBand(format, greys);
}
