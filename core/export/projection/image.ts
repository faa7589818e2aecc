import { join } from 'node:path';
import { ScanfoldError } from '../../base/errors.ts';
import { withSink } from '../../base/io/sink.ts';
import { sizeOf, type Box } from '../../scan/box.ts';
import { applyPose, invertPose, type Vector } from '../../scan/pose.ts';
import type { ExportTarget } from '../common/exporter.ts';
import { MAX_SIDE, roundDown, type Frame } from './frame.ts';

/** An image in a frame: the place of its top-left corner, and its pixels. */
export interface Canvas {
  left: number;
  top: number;
  pixelSize: number;
  width: number;
  height: number;
}

/** Pixels along the longer side, between which an image stays unless its pixel size is given. */
const [FEWEST_PIXELS, MOST_PIXELS] = [1000, 12_000];

/** A round size a little below the spacing of the points, so that none of their detail is lost. */
export function usualPixelSize(spacing: number, bounds: Box): number {
  const side = Math.max(1e-3, ...sizeOf(bounds).slice(0, 2));
  return roundDown(Math.max(Math.min(spacing, side / FEWEST_PIXELS), (2.5 * side) / MOST_PIXELS));
}

export function checkSize({ width, height, pixelSize }: Omit<Canvas, 'left' | 'top'>): void {
  if (width <= MAX_SIDE && height <= MAX_SIDE) return;
  const size = `at ${pixelSize} m a pixel the image would be at least ${Math.ceil(width)} x ${Math.ceil(height)} pixels`;
  throw new ScanfoldError(
    'limit',
    `${size}, and the limit is ${MAX_SIDE} a side: use larger pixels, or a smaller crop`,
  );
}

/** The image that starts at a box's corner and covers it. */
export function canvasOver(bounds: Box, pixelSize: number): Canvas {
  const [width, height] = sizeOf(bounds).map((side) => Math.max(1, Math.ceil(side / pixelSize - 1e-4)));
  checkSize({ width, height, pixelSize });
  return { left: bounds.min[0], top: bounds.max[1], pixelSize, width, height };
}

/** x, then y: what a column adds, what a row adds, and the value at the image's corner. */
export type Affine = [number, number, number, number, number, number];

/** From above, to the project's X and Y. From the side, to the distance along the view and the height. */
export function placementOf({ left, top, pixelSize }: Canvas, frame: Frame): Affine {
  const place = (point: Vector): Vector => (frame.fromAbove ? applyPose(invertPose(frame.pose), point) : point);
  const steps = [place([pixelSize, 0, 0]), place([0, -pixelSize, 0]), place([left, top, 0])];
  return [0, 1].flatMap((axis) => steps.map((step) => Number(step[axis].toPrecision(15)) + 0)) as Affine;
}

/** A world file counts from the centre of the first pixel. */
export function writeWorldFile({ folder, stem }: ExportTarget, [a, b, x, d, e, y]: Affine): Promise<void> {
  const lines = [a, d, b, e, x + (a + b) / 2, y + (d + e) / 2].map((value) => `${Number(value.toPrecision(15))}\n`);
  return withSink(join(folder, `${stem}.pgw`), (sink) => sink.write(lines.join('')));
}
