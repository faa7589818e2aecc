<script lang="ts">
  import Grid2x2X from '@lucide/svelte/icons/grid-2x2-x';
  import Hourglass from '@lucide/svelte/icons/hourglass';
  import MonitorX from '@lucide/svelte/icons/monitor-x';
  import { untrack } from 'svelte';
  import type { MeasuredVertex } from '../../core/project/measuring/measurement.ts';
  import type { Station } from '../../core/project/pure/station.ts';
  import { placedPyramid } from '../../core/project/tiles/pure/placing.ts';
  import { FULL_SIZE, type Pyramid } from '../../core/project/tiles/pure/summary.ts';
  import { pixelOfCell } from '../../core/scan/raster/layout.ts';
  import Button from '../controls/Button.svelte';
  import Empty from '../controls/Empty.svelte';
  import { recoverGrids } from '../state/actions.ts';
  import { canRun } from '../state/commands.ts';
  import { capitalised } from '../state/format.ts';
  import { notify } from '../state/notices.svelte.ts';
  import { loadPyramid, loadRecord } from '../views/data/client.ts';
  import { cellStyle } from '../views/data/station-styles.ts';
  import type { Spot } from '../views/stage/gestures.ts';
  import { PickView } from './pick-view.ts';

  interface Props {
    station: Station;
    marks: { vertex: MeasuredVertex; text: string }[];
    onpick(vertex: MeasuredVertex): void;
  }

  let { station, marks, onpick }: Props = $props();
  const id = $derived(station.id);
  const stamp = $derived(station.stamp);
  let loaded = $state.raw<Pyramid | null>(null);
  const pyramid = $derived(loaded?.stamp === stamp ? loaded : null);
  let view = $state.raw<PickView>();
  let working = $state(true);
  let recovering = $state(false);
  /** Clicks take effect in their order, although each waits for its record. */
  let picking = Promise.resolve();

  async function pick([x, y]: Spot): Promise<void> {
    const tiles = stamp && { station: id, stamp };
    const record = tiles && (await loadRecord(tiles, { ...FULL_SIZE, x, y }));
    if (!tiles || tiles.stamp !== stamp) return;
    if (record && record.position)
      onpick({ station: id, position: record.position, row: record.row, column: record.column });
    else notify('The scanner measured no point there');
  }

  function mount(host: HTMLElement): () => void {
    const made = untrack(() => new PickView(host, (now) => (working = now)));
    made.onPick = (pixel) => void (picking = picking.then(() => pick(pixel)));
    view = made;
    return () => {
      if (view === made) view = undefined;
      made.dispose();
    };
  }

  async function recover(): Promise<void> {
    recovering = true;
    await recoverGrids([station]);
    recovering = false;
  }

  $effect(() => {
    const tiles = stamp && { station: id, stamp };
    if (tiles) void loadPyramid(tiles).then((result) => tiles.stamp === stamp && (loaded = result));
  });
  $effect(() => {
    if (pyramid) view?.show(cellStyle({ id, station, pyramid: placedPyramid(pyramid, station.pose) }));
  });
  $effect(() => {
    const layout = pyramid?.layout;
    view?.mark(
      marks.flatMap(({ vertex: { row, column }, text }) => {
        if (!layout || row === null || column === null) return [];
        const { x, y } = pixelOfCell(layout, column, row);
        return { pixel: [x, y], text };
      }),
    );
  });
</script>

{#if !station.grid}
  <Empty icon={Grid2x2X} title="No panorama yet">
    <p>This station has no grid. One can be made from its points, which stay as they are.</p>
    <Button variant="primary" disabled={recovering || !canRun('recover-grid')} onclick={recover}>
      Make the panorama
    </Button>
  </Empty>
{:else if !pyramid}
  <Empty icon={Hourglass} title={station.problem ? capitalised(station.problem) : 'The station is not indexed yet'} />
{:else}
  {#key pyramid}
    <!-- svelte-ignore a11y_no_noninteractive_tabindex -->
    <div
      class="stage"
      role="application"
      tabindex="0"
      aria-label="Panorama of {station.name}"
      aria-describedby="pick-keys-{id}"
      {@attach mount}
    ></div>
  {/key}
  <p id="pick-keys-{id}" hidden>
    Arrow keys move, plus and minus zoom, and the space bar picks the point in the middle.
  </p>
  {#if !working}<Empty icon={MonitorX} title="The graphics card is not answering" />{/if}
{/if}

<style>
  .stage,
  .stage :global(canvas) {
    position: absolute;
    inset: 0;
    width: 100%;
    height: 100%;
  }
  .stage {
    outline-width: 1px;
    cursor: crosshair;
    touch-action: none;
  }
</style>
