/** CSS pixels from the top left corner of a view. */
export type Spot = [x: number, y: number];

export interface Drag {
  /** `by` is the way from the last place to this one. */
  move(at: Spot, by: Spot): void;
  end?(): void;
}

export interface GestureHandlers {
  /** Null when the pointer leaves. */
  hover(at: Spot | null): void;
  /** The pointer has begun to move with a button down, from `from`. */
  drag(from: Spot, event: PointerEvent): Drag | undefined;
  /** Null for the space bar. */
  click(at: Spot | null, event: { shiftKey: boolean }): void;
  doubleClick(at: Spot): void;
  /** Above 1 is closer. */
  zoom(at: Spot, factor: number): void;
  /** An arrow key, as a step of one in x or y. */
  arrow(step: Spot, shifted: boolean): void;
  /** Any other key. True if it was used. */
  key(key: string): boolean;
}

/** A press that moves no further than this is a click. */
const CLICK_PIXELS = 3;
const ZOOM_PER_PIXEL = 0.002;
const PIXELS_PER_LINE = 33;
const ARROWS: Record<string, Spot> = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const ZOOM_KEYS: Record<string, number> = { '+': 1.5, '=': 1.5, '-': 1 / 1.5 };

export const between = (a: Spot, b: Spot): Spot => [b[0] - a[0], b[1] - a[1]];

export const distance = (a: Spot, b: Spot): number => Math.hypot(...between(a, b));

function handleKey(event: KeyboardEvent, centre: Spot, handlers: GestureHandlers): boolean {
  if (event.ctrlKey || event.metaKey || event.altKey) return false;
  if (event.key in ARROWS) handlers.arrow(ARROWS[event.key], event.shiftKey);
  else if (event.key in ZOOM_KEYS) handlers.zoom(centre, ZOOM_KEYS[event.key]);
  else if (event.key === ' ') handlers.click(null, event);
  else return handlers.key(event.key);
  return true;
}

/** Turns an element's pointer, wheel and key events into gestures, until `signal` aborts. */
export function listenForGestures(host: HTMLElement, handlers: GestureHandlers, signal: AbortSignal): void {
  const on = <Name extends keyof HTMLElementEventMap>(
    name: Name,
    listener: (event: HTMLElementEventMap[Name]) => void,
  ): void => host.addEventListener(name, listener, { signal });
  const spotOf = ({ clientX, clientY }: MouseEvent): Spot => {
    const { left, top } = host.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  let press: { event: PointerEvent; last: Spot; dragging: boolean; drag?: Drag } | null = null;

  on('pointerdown', (event) => {
    if (press) return;
    press = { event, last: spotOf(event), dragging: false };
    host.setPointerCapture(event.pointerId);
  });
  on('pointermove', (event) => {
    const at = spotOf(event);
    if (!press) return handlers.hover(at);
    if (event.pointerId !== press.event.pointerId) return;
    if (!press.dragging) {
      if (distance(press.last, at) <= CLICK_PIXELS) return;
      press.dragging = true;
      press.drag = handlers.drag(press.last, press.event);
    }
    press.drag?.move(at, between(press.last, at));
    press.last = at;
  });
  const release = (event: PointerEvent): void => {
    if (event.pointerId !== press?.event.pointerId) return;
    if (press.dragging) press.drag?.end?.();
    else if (event.type === 'pointerup' && event.button === 0) handlers.click(press.last, event);
    press = null;
  };
  on('pointerup', release);
  on('pointercancel', release);
  on('pointerleave', () => handlers.hover(null));
  on('dblclick', (event) => handlers.doubleClick(spotOf(event)));
  on('contextmenu', (event) => event.preventDefault());
  const wheel = (event: WheelEvent): void => {
    event.preventDefault();
    // A pinch on a trackpad comes as small steps with Ctrl held.
    const pixels = event.deltaY * (event.deltaMode ? PIXELS_PER_LINE : event.ctrlKey ? 4 : 1);
    handlers.zoom(spotOf(event), Math.exp(-ZOOM_PER_PIXEL * Math.max(-500, Math.min(500, pixels))));
  };
  // The wheel also turns over the markers, which lie beside the element.
  host.parentElement?.addEventListener('wheel', wheel, { signal, passive: false });
  on('keydown', (event) => {
    if (!handleKey(event, [host.clientWidth / 2, host.clientHeight / 2], handlers)) return;
    event.preventDefault();
    event.stopPropagation();
  });
}
