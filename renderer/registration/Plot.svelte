<script lang="ts">
  import type { Snippet } from 'svelte';
  import { settings } from '../state/settings.svelte.ts';
  import { listenForGestures, type Drag, type Spot } from '../views/stage/gestures.ts';
  import { fitted, Frame, INKS, type Camera, type Dots, type Extent } from './plot.ts';

  interface Props {
    label: string;
    layers: readonly Dots[];
    /** What it frames until the user moves it. */
    extent: Extent;
    /** The layers are drawn through each other, so that none hides another. */
    mixed?: boolean;
    busy?: boolean;
    /** SVG over the dots. */
    marks?: Snippet<[Frame]>;
    cursorAt?(at: Spot, frame: Frame): string | undefined;
    onclick?(at: Spot, frame: Frame): void;
    /** For the left button. Without a result it pans. */
    ondrag?(from: Spot, frame: Frame): Drag | undefined;
    /** Also for the arrow keys, by their step. True if the key was used. */
    onkey?(key: string | Spot, shifted: boolean): boolean;
  }

  const ARROW_PIXELS = 48;
  const MIXING_PASSES = 8;
  /** Fewer than these are drawn larger. */
  const SPARSE_POINTS = 12_000;

  let { label, layers, extent, mixed, busy = false, marks, cursorAt, onclick, ondrag, onkey }: Props = $props();
  let width = $state(0);
  let height = $state(0);
  let moved = $state.raw<Camera | null>(null);
  let stage = $state<HTMLElement>();
  let cursor = $state<string>();
  const frame = $derived(new Frame(moved ?? fitted(extent, [width, height]), [width, height]));

  export function fit(): void {
    moved = null;
  }

  export function focus(): void {
    stage?.focus();
  }

  function listen(host: HTMLElement): () => void {
    const life = new AbortController();
    const pan = (by: Spot): void => void (moved = frame.panned(by));
    const zoom = (at: Spot, factor: number): void => void (moved = frame.zoomed(at, factor));
    listenForGestures(
      host,
      {
        hover: (at) => (cursor = at ? cursorAt?.(at, frame) : undefined),
        drag: (from, { button }) => (button === 0 && ondrag?.(from, frame)) || { move: (_, by) => pan(by) },
        click: (at) => at && onclick?.(at, frame),
        doubleClick: (at) => zoom(at, 3),
        zoom,
        arrow: (step, shifted) => onkey?.(step, shifted) || pan([-ARROW_PIXELS * step[0], -ARROW_PIXELS * step[1]]),
        key: (key) => (key.toLowerCase() === 'f' ? (fit(), true) : (onkey?.(key, false) ?? false)),
      },
      life.signal,
    );
    return () => life.abort();
  }

  function paint(canvas: HTMLCanvasElement): void {
    const ratio = window.devicePixelRatio;
    Object.assign(canvas, { width: width * ratio, height: height * ratio });
    const context = canvas.getContext('2d');
    if (!context) return;
    context.scale(ratio, ratio);
    const { scale } = frame.camera;
    const [left, top] = frame.spotOf([0, 0]);
    const sparse = layers.reduce((sum, { points }) => sum + points.length / 2, 0) < SPARSE_POINTS;
    const size = Math.min(2.6, (sparse ? 1.8 : 1.1) + scale / 80);
    const passes = mixed ? MIXING_PASSES : 1;
    for (let pass = 0; pass < passes; pass++) {
      for (const { points, ink } of layers) {
        context.fillStyle = INKS[settings.dark ? 'dark' : 'light'][ink];
        for (let at = 2 * pass; at < points.length; at += 2 * passes) {
          const [x, y] = [left + points[at] * scale, top - points[at + 1] * scale];
          if (x > 0 && y > 0 && x < width && y < height) context.fillRect(x - size / 2, y - size / 2, size, size);
        }
      }
    }
  }

  // A fit to control takes the site kilometres away from where the user was looking.
  let before: Extent | undefined;
  $effect(() => {
    const [old, { min, max }] = [before, extent];
    before = extent;
    if (old && [0, 1].some((axis) => min[axis] > old.max[axis] || max[axis] < old.min[axis])) fit();
  });
</script>

<div class="plot" bind:clientWidth={width} bind:clientHeight={height}>
  <!-- svelte-ignore a11y_no_noninteractive_tabindex -->
  <div
    bind:this={stage}
    role="application"
    tabindex="0"
    aria-label={label}
    aria-busy={busy}
    style:cursor
    {@attach listen}
  >
    <canvas {@attach paint}></canvas>
    <svg aria-hidden="true">
      {@render marks?.(frame)}
      <g transform="translate(12 {height - 12})">
        <path class="bar" d="M0 -4v4h{frame.bar.pixels}v-4" />
        <text class="scale" x={frame.bar.pixels + 6}>{frame.bar.text}</text>
      </g>
    </svg>
  </div>
</div>

<style>
  .plot,
  .plot > div,
  canvas,
  svg {
    position: absolute;
    inset: 0;
    width: 100%;
    height: 100%;
  }
  .plot > div {
    outline-width: 1px;
    touch-action: none;
  }
  svg {
    font-size: var(--font-small);
    pointer-events: none;
  }
  svg :global(text) {
    fill: var(--text);
    stroke: var(--canvas);
    stroke-width: 3px;
    stroke-linejoin: round;
    font-weight: 550;
    paint-order: stroke;
  }
  .bar {
    fill: none;
    stroke: var(--text-muted);
  }
  svg .scale {
    fill: var(--text-muted);
    font-weight: 400;
  }
</style>
