<script lang="ts">
  import { Tabs } from 'bits-ui';
  import { untrack } from 'svelte';
  import type { Station } from '../../core/project/pure/station.ts';
  import Splitter from '../controls/Splitter.svelte';
  import { project } from '../state/project.svelte.ts';
  import { remembered } from '../state/settings.svelte.ts';
  import { loadFootprints } from './actions.ts';
  import ControlTable from './ControlTable.svelte';
  import LinkSlice from './LinkSlice.svelte';
  import LinkTable from './LinkTable.svelte';
  import MatchPoints from './MatchPoints.svelte';
  import { Move } from './move.svelte.ts';
  import PickControl from './PickControl.svelte';
  import SiteMap from './SiteMap.svelte';
  import SitePanel from './SitePanel.svelte';
  import { registration } from './state.svelte.ts';

  let { station }: { station: Station } = $props();
  let height = $state(1);
  const share = remembered('map-share', 0.64);
  const { task, link, now } = $derived(registration);
  const placed = $derived(task && task.kind !== 'pick' && project.stations.length > 1 && project.byId(task.station));
  const move = $derived(task?.kind === 'move' ? untrack(() => new Move(task.station)) : null);
  /** A run by the command line also leaves footprints. */
  const contents = $derived(`${now.mode} ${project.stations.map(({ id, content }) => id + content).join()}`);

  $effect(() => (void contents, void untrack(loadFootprints)));
  $effect(() => {
    if (task && task.kind !== 'pick' && !placed) registration.task = null;
  });
</script>

<div class="page">
  <SitePanel {station} />
  <div class="middle" bind:clientHeight={height}>
    {#if task?.kind === 'match' && placed}
      {#key task}<MatchPoints station={placed} />{/key}
    {:else}
      <div class="upper" style:flex-grow={share.value}>
        {#if task?.kind === 'pick'}
          <PickControl {station} name={task.name} />
        {:else}
          <SiteMap {move} />
          {#if link && !move && registration.tab === 'links'}<LinkSlice {link} />{/if}
        {/if}
      </div>
      <Splitter
        label="Height of the site map"
        axis="y"
        value={share.value}
        min={0.2}
        max={0.85}
        perPixel={1 / height}
        onchange={(value) => (share.value = value)}
      />
      <section class="lower" aria-label="Links and control" style:flex-grow={1 - share.value}>
        <Tabs.Root bind:value={registration.tab}>
          <Tabs.List aria-label="Links and control">
            <Tabs.Trigger value="links">Links <span class="muted">{now.links.length || ''}</span></Tabs.Trigger>
            <Tabs.Trigger value="control">Control <span class="muted">{now.control.length || ''}</span></Tabs.Trigger>
          </Tabs.List>
          <Tabs.Content value={registration.tab}>
            {#if registration.tab === 'links'}<LinkTable />{:else}<ControlTable />{/if}
          </Tabs.Content>
        </Tabs.Root>
      </section>
    {/if}
  </div>
</div>

<style>
  .page {
    display: flex;
    height: 100%;
    background: var(--surface);
  }
  .middle,
  .upper,
  .lower,
  .lower :global(:is([data-tabs-root], [data-tabs-content])) {
    display: flex;
    flex: 1 1 0;
    flex-direction: column;
    min-width: 0;
    min-height: 0;
  }
  .upper {
    flex-direction: row;
  }
  .lower :global([data-tabs-list]) {
    display: flex;
    flex: none;
    height: 32px;
    padding: 0 3px;
    border-bottom: 1px solid var(--border);
  }
  .lower :global([data-tabs-trigger]) {
    padding: 0 9px;
    color: var(--text-muted);
    font-weight: 550;
  }
  .lower :global([data-tabs-trigger]:is(:hover, [data-state='active'])) {
    color: var(--text);
  }
  .lower :global([data-tabs-trigger][data-state='active']) {
    background: linear-gradient(var(--accent), var(--accent)) bottom / calc(100% - 18px) 2px no-repeat;
  }
  span {
    font-weight: 400;
  }
</style>
