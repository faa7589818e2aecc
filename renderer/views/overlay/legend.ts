import type { ValueRange } from '../../../core/scan/attributes/pure/color.ts';
import { COLORMAPS } from '../../../core/scan/attributes/pure/colormaps.ts';
import type { Size } from '../../../core/project/tiles/pure/summary.ts';
import { FONT, plate } from './ink.ts';
import type { Room } from './labels.ts';

export interface Legend {
  title: string;
  range: ValueRange;
  colormap: string;
}

const WIDTH = 148;
const HEIGHT = 44;
const PADDING = 7;
const MARGIN = 8;

export const stopsOf = (colormap: string): string[] => COLORMAPS.find(({ id }) => id === colormap)?.stops ?? [];

/** With the digits that tell a thousand values of the range apart. */
export function roundWithin(value: number, [low, high]: ValueRange): number {
  const magnitude = (number: number): number => Math.floor(Math.log10(Math.abs(number)));
  const digits = magnitude(value) - magnitude(high - low) + 3;
  return digits >= 1 ? Number(value.toPrecision(Math.min(17, digits))) : 0;
}

/** What one colour means, in the bottom right corner of a view. */
export function paintKey(
  context: CanvasRenderingContext2D,
  text: string,
  color: string,
  { width, height }: Size,
): void {
  Object.assign(context, { font: FONT, textBaseline: 'middle', textAlign: 'left' });
  const length = context.measureText(text).width + 2 * PADDING + 13;
  const [left, top] = [Math.round(width - MARGIN - length), height - MARGIN - 20];
  plate(context, left, top, length, 20);
  Object.assign(context, { fillStyle: color }).fillRect(left + PADDING, top + 6, 8, 8);
  Object.assign(context, { fillStyle: '#fff' }).fillText(text, left + PADDING + 13, top + 10.5);
}

export const legendRoom = (height: number): Room => ({
  at: [MARGIN + WIDTH / 2, height - MARGIN - HEIGHT / 2],
  width: WIDTH,
  height: HEIGHT,
});

/** In the bottom left corner of a view of this height. */
export function paintLegend(
  context: CanvasRenderingContext2D,
  { title, range, colormap }: Legend,
  height: number,
): void {
  const top = height - HEIGHT - MARGIN;
  const [left, inner] = [MARGIN + PADDING, WIDTH - 2 * PADDING];
  plate(context, MARGIN, top, WIDTH, HEIGHT);
  const gradient = context.createLinearGradient(left, 0, left + inner, 0);
  stopsOf(colormap).forEach((stop, at, { length }) => gradient.addColorStop(at / (length - 1), stop));
  Object.assign(context, { fillStyle: gradient }).fillRect(left, top + 19, inner, 6);
  Object.assign(context, { font: FONT, fillStyle: '#fff', textBaseline: 'middle', textAlign: 'left' });
  context.fillText(title, left, top + 11, inner);
  const [low, high] = range.map((value) => String(roundWithin(value, range)));
  Object.assign(context, { fillStyle: '#d0d3d9' }).fillText(low, left, top + 35, inner / 2 - 2);
  Object.assign(context, { textAlign: 'right' }).fillText(high, left + inner, top + 35, inner / 2 - 2);
}
