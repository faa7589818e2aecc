<script lang="ts">
  import { onDestroy } from 'svelte';
  import type { ExportOptions } from '../../../core/export/common/options.ts';
  import { LAYERS, PREVIEWING, type Drawing, type Line } from '../../../core/export/plan/pure/drawing.ts';
  import { bareSheetOf, sheetOf, type Sheet } from '../../../core/export/plan/pure/sheet.ts';
  import Callout from '../../controls/Callout.svelte';
  import Progress from '../../controls/Progress.svelte';
  import { api, json } from '../../state/api.ts';
  import { feed } from '../../state/feed.svelte.ts';
  import { plainWords } from '../../state/wording.ts';

  interface Props {
    stations: readonly { id: number }[];
    options: Partial<ExportOptions>;
    /** What is shown, or null while it is cut or if it cannot be drawn. */
    onchange?(drawing: Drawing | null): void;
  }

  /** Milliseconds in which typing goes on. */
  const PAUSE = 350;

  let { stations, options, onchange }: Props = $props();
  /** A drawing, or why there is none. */
  let result = $state.raw<Drawing | string | null>(null);
  let cutting = $state(true);

  /** As text, so that paper, scale and pixels, which change no line, start no new cut. */
  const request = $derived(
    JSON.stringify({
      stations: stations.map(({ id }) => id),
      options: {
        ...options,
        format: options.cropHeading ? options.format : undefined,
        [options.view === 'top' ? 'through' : 'height']: undefined,
        paper: undefined,
        scale: undefined,
        pixelSize: undefined,
      },
    }),
  );
  const running = $derived(feed.values.activities.find(({ label }) => label === PREVIEWING));
  const sheet = $derived.by((): Sheet | string | null => {
    if (!result || typeof result === 'string') return result;
    const { format, paper = 'a3', scale } = options;
    try {
      return format === 'pdf' ? sheetOf(result, { paper, scale }) : bareSheetOf(result, format === 'dxf');
    } catch (error) {
      return plainWords((error as Error).message);
    }
  });

  $effect(() => onchange?.(cutting || typeof sheet === 'string' || typeof result === 'string' ? null : result));

  $effect(() => {
    const body = JSON.parse(request);
    let current = true;
    cutting = true;
    const timer = setTimeout(async () => {
      const answer = await json(api.measuring['floor-plan'].preview.$post({ json: body })).catch(
        ({ message }: Error) => message,
      );
      if (current) [result, cutting] = [answer as Drawing | string, false];
    }, PAUSE);
    return () => {
      current = false;
      clearTimeout(timer);
    };
  });

  onDestroy(() => running && void api.window.cancel.$post({ json: { id: running.id } }));

  const pathOf = ({ points, closed }: Line, height: number): string =>
    `M${points.map(([x, y]) => `${x.toFixed(2)} ${(height - y).toFixed(2)}`).join('L')}${closed ? 'Z' : ''}`;
</script>

<div class="preview" aria-busy={cutting}>
  {#if sheet && typeof sheet !== 'string'}
    {@const { width, height, marks } = sheet}
    <svg role="img" aria-label="Preview of the drawing" viewBox="0 0 {width} {height}" class={{ stale: cutting }}>
      <rect {width} {height} fill="white" />
      {#each Object.entries(LAYERS) as [layer, { color }] (layer)}
        {@const own = marks.filter((mark) => mark.layer === layer)}
        {@const lines = own.filter((mark) => 'points' in mark)}
        <g stroke={color} stroke-width={layer === 'Section' ? 1.2 : 0.7} fill={color} data-layer={layer}>
          <path d={lines.map((line) => pathOf(line, height)).join('')} fill="none" />
          <path d={lines.map((line) => (line.filled ? pathOf(line, height) : '')).join('')} />
          {#each own.filter((mark) => 'text' in mark) as { text, at, size, angle = 0, align }, n (n)}
            <text
              transform="translate({at[0]} {height - at[1]}) rotate({-angle})"
              font-size={size}
              text-anchor={align}
              stroke="none"
            >
              {text}
            </text>
          {/each}
        </g>
      {/each}
    </svg>
  {/if}
  <div role="status" class={['status', { shown: cutting || typeof sheet === 'string' }]}>
    {#if cutting}
      <div class="row">Cutting the section <Progress label={PREVIEWING} fraction={running?.fraction ?? 0} /></div>
    {:else if typeof sheet === 'string'}
      <Callout tone="warning">{sheet}</Callout>
    {/if}
  </div>
</div>

<style>
  .preview {
    position: relative;
    display: grid;
    place-items: center;
    min-height: 340px;
    border-radius: var(--radius);
    background: var(--hover);
  }
  svg {
    position: absolute;
    width: calc(100% - 20px);
    height: calc(100% - 20px);
  }
  path {
    stroke-linejoin: round;
    vector-effect: non-scaling-stroke;
  }
  .stale {
    opacity: 0.4;
  }
  .shown {
    position: relative;
    max-width: 80%;
    padding: 10px 14px;
    border-radius: var(--radius);
    background: var(--surface-raised);
  }
</style>
