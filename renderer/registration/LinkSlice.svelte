<script lang="ts">
  import Scan from '@lucide/svelte/icons/scan';
  import X from '@lucide/svelte/icons/x';
  import type { Link } from '../../core/registration/pure/links.ts';
  import { scannerOf } from '../../core/registration/pure/site-map.ts';
  import { sliceFrame, type SliceDirection } from '../../core/registration/pure/slice-frame.ts';
  import { applyPose } from '../../core/scan/pose.ts';
  import IconButton from '../controls/IconButton.svelte';
  import Segmented from '../controls/Segmented.svelte';
  import Select from '../controls/Select.svelte';
  import Slider from '../controls/Slider.svelte';
  import { api, bytes } from '../state/api.ts';
  import { reportError } from '../state/notices.svelte.ts';
  import { project } from '../state/project.svelte.ts';
  import { remembered, settings } from '../state/settings.svelte.ts';
  import Key from './Key.svelte';
  import Panel from './Panel.svelte';
  import Plot from './Plot.svelte';
  import { extentOf, INKS, type Dots } from './plot.ts';
  import { nameOf, registration } from './state.svelte.ts';

  const DIRECTIONS = [
    { value: 'plan', label: 'Plan' },
    { value: 'along', label: 'Along' },
    { value: 'across', label: 'Across' },
  ] as const;
  const THICKNESSES = [0.01, 0.05, 0.2, 1].map((value) => ({ value, label: `${value * 100} cm thick` }));
  /** Lets the slider come to rest. */
  const DELAY_MILLISECONDS = 120;

  let { link }: { link: Link } = $props();
  let plot = $state<ReturnType<typeof Plot>>();
  let direction = $state<SliceDirection>('plan');
  const thickness = remembered('slice-thickness', 0.2);
  const subject = $derived(`${link.a} ${link.b} ${direction}`);
  let offset = $derived((void subject, 0));
  let shown = $state.raw<{ request: string; subject: string; layers: Dots[] } | null>(null);

  const inks = $derived(INKS[settings.dark ? 'dark' : 'light']);
  const ids = $derived([link.a, link.b]);
  const scanners = $derived(
    ids.map((id) => registration.stations.find((each) => each.id === id)).map((each) => each && scannerOf(each)),
  );
  const frame = $derived(sliceFrame(scanners[0] ?? [0, 0, 0], scanners[1] ?? [0, 0, 0], direction, offset));
  const places = $derived(scanners.map((scanner) => applyPose(frame, scanner ?? [0, 0, 0])));
  /** As text, so that only a real change asks again. */
  const request = $derived(
    JSON.stringify({
      slices: ids.map((id) => ({ id, frame, thickness: thickness.value })),
      stamps: ids.map((id) => [project.byId(id)?.pose, project.byId(id)?.editStamp]),
    }),
  );
  const layers = $derived(shown?.subject === subject ? shown.layers : []);
  const extent = $derived(extentOf(layers, places, 0.02));
  const busy = $derived(shown?.request !== request);

  $effect(() => (void subject, plot?.fit()));
  $effect(() => {
    const asked = { request, subject };
    const stop = new AbortController();
    const load = async (json: { id: number; frame: typeof frame; thickness: number }, at: number): Promise<Dots> => ({
      points: new Float32Array(await bytes(api.registration.slice.$post({ json }, { init: { signal: stop.signal } }))),
      ink: at === 0 ? 'first' : 'second',
    });
    const timer = setTimeout(async () => {
      const loaded = await Promise.all<Dots>(JSON.parse(asked.request).slices.map(load)).catch(
        (error: unknown) => (stop.signal.aborted || reportError(error), []),
      );
      if (!stop.signal.aborted) shown = { ...asked, layers: loaded };
    }, DELAY_MILLISECONDS);
    return () => {
      clearTimeout(timer);
      stop.abort();
    };
  });
</script>

<Panel title="Slice" detail="{nameOf(link.a)} – {nameOf(link.b)}">
  {#snippet tools()}
    <IconButton icon={Scan} label="Fit the slice" onclick={() => plot?.fit()} />
    <IconButton icon={X} label="Close the slice" onclick={() => (registration.chosenLink = null)} />
  {/snippet}
  {#snippet bar()}
    <span class="row"><Segmented label="Direction of the slice" options={DIRECTIONS} bind:value={direction} /></span>
    <span class="row grow offset">
      <Slider
        label="Position of the slice"
        min={direction === 'plan' ? -3 : -10}
        max={direction === 'plan' ? 5 : 10}
        step={0.05}
        text="{offset.toFixed(2)} m"
        bind:value={offset}
      />
    </span>
    <span class="row">
      <Select label="Thickness of the slice" options={THICKNESSES} bind:value={thickness.value} />
    </span>
  {/snippet}
  <Plot bind:this={plot} label="Slice" {layers} {extent} {busy} mixed>
    {#snippet marks(view)}
      {#each places as place, at (at)}
        {@const [cx, cy] = view.spotOf(place)}
        <circle {cx} {cy} r="5" fill={at === 0 ? inks.first : inks.second} />
      {/each}
    {/snippet}
  </Plot>
  {#if busy || layers.every(({ points }) => points.length === 0)}
    <p class="muted" role="status">{busy ? 'Slicing…' : 'No points lie in this slice.'}</p>
  {/if}
  <Key
    entries={[
      [nameOf(link.a), inks.first],
      [nameOf(link.b), inks.second],
    ]}
  />
</Panel>

<style>
  circle {
    stroke: var(--text);
    stroke-width: 1.5px;
  }
  .offset {
    min-width: 110px;
  }
  p {
    position: absolute;
    top: 8px;
    left: 12px;
  }
</style>
