<script lang="ts">
  import { Tabs } from 'bits-ui';
  import type { Station } from '../../../core/project/pure/station.ts';
  import { layout, type InspectorTab } from '../../state/layout.svelte.ts';
  import ColorControls from '../../views/controls/ColorControls.svelte';
  import NamedViews from '../../views/controls/NamedViews.svelte';
  import PointReadout from '../../views/controls/PointReadout.svelte';
  import SceneControls from '../../views/controls/SceneControls.svelte';
  import CleanTab from './CleanTab.svelte';
  import MeasureTab from './MeasureTab.svelte';
  import StationTab from './StationTab.svelte';

  const TABS: Record<InspectorTab, string> = { view: 'View', station: 'Station', clean: 'Clean', measure: 'Measure' };

  let { station }: { station: Station } = $props();
  const { tab } = $derived(layout.current);
  const id = $derived(station.id);
</script>

<section class="inspector" aria-label="Inspector">
  <Tabs.Root value={tab} onValueChange={(tab) => layout.set({ tab: tab as InspectorTab })}>
    <Tabs.List aria-label="Inspector">
      {#each Object.entries(TABS) as [value, label] (value)}
        <Tabs.Trigger {value}>
          {label}
          {#if value === 'station' && (station.warnings.length > 0 || station.source.missing || station.problem)}
            <span class="dot" title="This station has warnings"></span>
          {/if}
        </Tabs.Trigger>
      {/each}
    </Tabs.List>
    <Tabs.Content value={tab}>
      {#if tab === 'view'}
        <ColorControls />
        <SceneControls />
        <NamedViews />
        <PointReadout />
      {:else if tab === 'station'}
        {#key id}<StationTab {station} />{/key}
      {:else if tab === 'clean'}
        {#key id}<CleanTab {station} />{/key}
      {:else}
        <MeasureTab />
      {/if}
    </Tabs.Content>
  </Tabs.Root>
</section>

<style>
  .inspector,
  .inspector :global([data-tabs-root]) {
    display: flex;
    flex-direction: column;
    height: 100%;
  }
  .inspector :global([data-tabs-list]) {
    display: flex;
    flex: none;
    height: 32px;
    padding: 0 2px;
    border-bottom: 1px solid var(--border);
  }
  .inspector :global([data-tabs-trigger]) {
    display: flex;
    align-items: center;
    gap: 5px;
    padding: 0 9px;
    color: var(--text-muted);
    font-weight: 550;
  }
  .inspector :global([data-tabs-trigger]:is(:hover, [data-state='active'])) {
    color: var(--text);
  }
  .inspector :global([data-tabs-trigger][data-state='active']) {
    background: linear-gradient(var(--accent), var(--accent)) bottom / calc(100% - 18px) 2px no-repeat;
  }
  .inspector :global([data-tabs-content]) {
    flex: 1;
    overflow: hidden auto;
  }
  .dot {
    width: 6px;
    height: 6px;
    border-radius: 50%;
    background: var(--warning);
  }
</style>
