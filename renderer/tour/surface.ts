// Drawing on an element, and what mouse and fingers do on it.
import type { Pixel } from './camera.ts';

/** Gives a canvas the screen's pixels, but no more than a phone can fill quickly. Returns their number a CSS pixel. */
export function fitCanvas(canvas: HTMLCanvasElement): number {
  const ratio = Math.min(2, devicePixelRatio);
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * ratio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  return ratio;
}

/** Cleared, and in CSS pixels. */
export function penFor(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
  const ratio = fitCanvas(canvas);
  const pen = canvas.getContext('2d') as CanvasRenderingContext2D;
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, canvas.clientWidth, canvas.clientHeight);
  return Object.assign(pen, { lineCap: 'round', lineJoin: 'round', textAlign: 'center', textBaseline: 'middle' });
}

interface Gestures {
  drag(dx: number, dy: number): void;
  /** Above 1 is closer. */
  zoom(factor: number): void;
  tap(at: Pixel): void;
  hover?(at: Pixel | null): void;
}

/** Pixels that a tap may wander. */
const SLACK = 6;

export function onGestures(element: HTMLElement, { drag, zoom, tap, hover }: Gestures): void {
  const pressed = new Map<number, Pixel>();
  let travelled = 0;
  const pixelOf = ({ clientX, clientY }: PointerEvent): Pixel => {
    const { left, top } = element.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  element.onpointerdown = (event) => {
    if (event.button !== 0) return;
    travelled = pressed.size > 0 ? Infinity : 0;
    pressed.set(event.pointerId, pixelOf(event));
    element.setPointerCapture(event.pointerId);
  };
  element.onpointermove = (event) => {
    const [before, now] = [pressed.get(event.pointerId), pixelOf(event)];
    if (!before) return hover?.(now);
    const [dx, dy] = [now[0] - before[0], now[1] - before[1]];
    travelled += Math.hypot(dx, dy);
    pressed.set(event.pointerId, now);
    const other = [...pressed.values()].find((pixel) => pixel !== now);
    const spread = ([x, y]: Pixel): number => (other ? Math.hypot(x - other[0], y - other[1]) + 1 : 1);
    if (other) zoom(spread(now) / spread(before));
    if (travelled > SLACK) drag(dx / pressed.size, dy / pressed.size);
  };
  element.onpointerup = (event) => {
    if (pressed.delete(event.pointerId) && travelled <= SLACK) tap(pixelOf(event));
  };
  element.onpointercancel = ({ pointerId }) => pressed.delete(pointerId);
  element.onpointerleave = () => hover?.(null);
  const onWheel = (event: WheelEvent): void => {
    event.preventDefault();
    zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.04 : 0.0015)));
  };
  element.addEventListener('wheel', onWheel, { passive: false });
}
