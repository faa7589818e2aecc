// Marks that can be read on any scan: light strokes with a dark rim, and labels on dark plates.
import type { Spot } from '../stage/gestures.ts';

type Context = CanvasRenderingContext2D;

export const INK = {
  cursor: '#ffffff',
  pinned: '#4fe3ff',
  selection: '#ffb81a',
  measurement: '#ffffff',
  chosen: '#ffe14d',
  fit: '#5df2a8',
  clip: '#5aa2ff',
  rim: 'rgb(10 12 16 / 70%)',
  plate: 'rgb(18 20 24 / 84%)',
};

export const FONT = "500 11px 'Inter Variable', system-ui, sans-serif";

export function outline(context: Context, path: Path2D, color: string, width = 1.5): void {
  Object.assign(context, { lineCap: 'round', lineJoin: 'round', strokeStyle: INK.rim, lineWidth: width + 2 }).stroke(
    path,
  );
  Object.assign(context, { strokeStyle: color, lineWidth: width }).stroke(path);
}

export function circle([x, y]: Spot, radius: number): Path2D {
  const path = new Path2D();
  path.arc(x, y, radius, 0, 2 * Math.PI);
  return path;
}

export function pathOfLines(lines: readonly [Spot, Spot][]): Path2D {
  const path = new Path2D();
  for (const [from, to] of lines) {
    path.moveTo(...from);
    path.lineTo(...to);
  }
  return path;
}

export function dot(context: Context, at: Spot, color: string, radius = 3): void {
  Object.assign(context, { fillStyle: INK.rim }).fill(circle(at, radius + 1.25));
  Object.assign(context, { fillStyle: color }).fill(circle(at, radius));
}

/** Leaves its middle free, so that the point itself stays in sight. */
export function crosshair(context: Context, [x, y]: Spot, color: string): void {
  const path = circle([x, y], 6);
  const ticks = [0, 1, 2, 3].map((quarter): [Spot, Spot] => {
    const [across, down] = [Math.cos((quarter * Math.PI) / 2), Math.sin((quarter * Math.PI) / 2)];
    return [6, 11].map((reach) => [x + reach * across, y + reach * down]) as [Spot, Spot];
  });
  path.addPath(pathOfLines(ticks));
  outline(context, path, color);
}

export function plate(context: Context, x: number, y: number, width: number, height: number): void {
  context.beginPath();
  context.roundRect(x, y, width, height, 4);
  Object.assign(context, { fillStyle: INK.plate }).fill();
}

export const labelWidth = (context: Context, text: string): number =>
  Object.assign(context, { font: FONT }).measureText(text).width + 12;

/** Centred on `at`, or as near to that as keeps it in the view. */
export function label(context: Context, at: Spot, text: string, color = '#fff'): void {
  Object.assign(context, { textAlign: 'center', textBaseline: 'middle' });
  const width = labelWidth(context, text);
  const { clientWidth, clientHeight } = context.canvas;
  const within = (place: number, room: number, limit = Infinity): number =>
    Math.max(room, Math.min(limit - room, place));
  const [x, y] = [within(at[0], width / 2, clientWidth), within(at[1], 9, clientHeight)];
  plate(context, Math.round(x - width / 2), Math.round(y - 9), width, 18);
  Object.assign(context, { fillStyle: color }).fillText(text, x, Math.round(y) + 0.5);
}
