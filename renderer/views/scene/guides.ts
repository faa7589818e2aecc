// What tells how large the things in the 3D view are, and whose they are.
import { toMetres, type Unit } from '../../../core/project/measuring/units.ts';
import type { Size } from '../../../core/project/tiles/pure/summary.ts';
import { FONT, plate } from '../overlay/ink.ts';

export interface Swatch {
  name: string;
  color: string;
}

const MARGIN = 8;
const PADDING = 7;
const LINE = 16;
const LONGEST_BAR = 110;
const LONGEST_NAME = 140;
/** The share of the view's height that the list of stations may take. */
const LIST_SHARE = 0.7;

/** The longest round length that has room. */
export function scaleBarOf(pixelsPerMetre: number, unit: Unit): { pixels: number; text: string } {
  const perUnit = pixelsPerMetre * toMetres(1, unit);
  const power = 10 ** Math.floor(Math.log10(LONGEST_BAR / perUnit));
  const length = power * ([5, 2].find((digit) => digit * power * perUnit <= LONGEST_BAR) ?? 1);
  const [count, symbol] = unit === 'm' && length < 0.1 ? [1000 * length, 'mm'] : [length, unit];
  return { pixels: length * perUnit, text: `${count.toLocaleString('en', { maximumSignificantDigits: 1 })} ${symbol}` };
}

/** In the bottom right corner. */
export function paintScaleBar(
  context: CanvasRenderingContext2D,
  { pixels, text }: ReturnType<typeof scaleBarOf>,
  { width, height }: Size,
): void {
  Object.assign(context, { font: FONT, textBaseline: 'middle', textAlign: 'left' });
  const [bar, words] = [pixels, context.measureText(text).width + PADDING].map(Math.round);
  const [left, top] = [width - MARGIN - 2 * PADDING - bar - words, height - MARGIN - 20];
  plate(context, left, top, bar + words + 2 * PADDING, 20);
  Object.assign(context, { fillStyle: '#fff' }).fillText(text, left + PADDING, top + 10.5);
  const start = left + PADDING + words;
  context.fillRect(start, top + 12, bar, 2);
  for (const x of [start, start + bar - 1]) context.fillRect(x, top + 6, 1, 8);
}

/** In the bottom left corner, as many as have room. */
export function paintSwatches(context: CanvasRenderingContext2D, swatches: readonly Swatch[], { height }: Size): void {
  const room = Math.max(2, Math.floor((LIST_SHARE * height) / LINE));
  const more = { name: `and ${swatches.length - room + 1} more`, color: 'transparent' };
  const listed = swatches.length > room ? [...swatches.slice(0, room - 1), more] : swatches;
  Object.assign(context, { font: FONT, textBaseline: 'middle', textAlign: 'left' });
  const widthOf = (text: string): number => context.measureText(text).width;
  // The end of a name is what tells stations apart.
  const shortened = (name: string): string =>
    widthOf(name) <= LONGEST_NAME ? name : shortened(`…${[...name].slice(2).slice(-40).join('')}`);
  const names = listed.map(({ name }) => shortened(name));
  const top = height - MARGIN - listed.length * LINE - PADDING;
  plate(context, MARGIN, top, Math.max(...names.map(widthOf)) + 2 * PADDING + 13, listed.length * LINE + PADDING);
  listed.forEach(({ color }, at) => {
    const middle = top + 4 + (at + 0.5) * LINE;
    Object.assign(context, { fillStyle: color }).fillRect(MARGIN + PADDING, middle - 4, 8, 8);
    Object.assign(context, { fillStyle: '#fff' }).fillText(names[at], MARGIN + PADDING + 13, middle);
  });
}
