<script lang="ts">
  import Eye from '@lucide/svelte/icons/eye';
  import EyeOff from '@lucide/svelte/icons/eye-off';
  import FolderPlus from '@lucide/svelte/icons/folder-plus';
  import Search from '@lucide/svelte/icons/search';
  import SearchX from '@lucide/svelte/icons/search-x';
  import { ContextMenu } from 'bits-ui';
  import { untrack } from 'svelte';
  import Empty from '../../controls/Empty.svelte';
  import IconButton from '../../controls/IconButton.svelte';
  import PanelHeader from '../../controls/PanelHeader.svelte';
  import VirtualList from '../../controls/VirtualList.svelte';
  import CommandButton from '../../shell/CommandButton.svelte';
  import { removeStations, setVisible } from '../../state/actions.ts';
  import { formatCount } from '../../state/format.ts';
  import { project } from '../../state/project.svelte.ts';
  import { stationList } from '../../state/station-list.svelte.ts';
  import SortMenu from './SortMenu.svelte';
  import StationMenu from './StationMenu.svelte';
  import StationRow from './StationRow.svelte';

  const ROW_HEIGHT = 52;
  const PAGE_ROWS = 10;
  const STEPS: Record<string, number> = {
    ArrowUp: -1,
    ArrowDown: 1,
    PageUp: -PAGE_ROWS,
    PageDown: PAGE_ROWS,
    Home: -Infinity,
    End: Infinity,
  };

  let list = $state<{ scrollTo(position: number): void; focus(): void }>();
  const { rows } = $derived(stationList);
  const selected = $derived(new Set(project.selected));
  const activeId = $derived(project.active?.id);
  const position = $derived(rows.findIndex(({ id }) => id === activeId));
  const anyVisible = $derived(rows.some(({ visible }) => visible));
  const detail = $derived.by(() => {
    if (selected.size > 1) return `${formatCount(selected.size)} selected`;
    const total = formatCount(project.stations.length);
    return rows.length < project.stations.length ? `${formatCount(rows.length)} of ${total}` : total;
  });

  $effect(() => {
    void [activeId, stationList.renaming];
    untrack(() => position >= 0 && list?.scrollTo(position));
  });
  $effect(() => () => void (stationList.query = ''));

  function onkeydown(event: KeyboardEvent): void {
    if (event.target !== event.currentTarget) return;
    if (event.key in STEPS) {
      const next = rows[Math.min(rows.length - 1, Math.max(0, position + STEPS[event.key]))];
      stationList.select(next.id, event.shiftKey ? 'range' : 'only');
    } else if (event.key === ' ') void setVisible(project.selected, !project.active?.visible);
    else if (event.key === 'Enter') stationList.renaming = activeId ?? null;
    else if (event.key === 'Delete' || event.key === 'Backspace') void removeStations(project.selected);
    else return;
    event.preventDefault();
  }

  function leaveSearch(event: KeyboardEvent): void {
    if ((event.key !== 'ArrowDown' && event.key !== 'Enter') || rows.length === 0) return;
    event.preventDefault();
    stationList.select(rows[0].id);
    list?.focus();
  }
</script>

<section aria-label="Stations">
  <PanelHeader title="Stations" {detail}>
    <CommandButton id="import-folder" icon={FolderPlus} label="Import a folder" />
    <SortMenu />
    <IconButton
      icon={anyVisible ? Eye : EyeOff}
      label={anyVisible ? 'Hide all listed stations' : 'Show all listed stations'}
      disabled={rows.length === 0}
      onclick={() => setVisible(rows, !anyVisible)}
    />
  </PanelHeader>
  <div class="search">
    <input
      id="station-search"
      type="search"
      aria-label="Search stations"
      placeholder="Search names, notes, #tags"
      bind:value={stationList.query}
      onkeydown={leaveSearch}
    />
    <Search size={13} />
  </div>
  {#if rows.length === 0}
    <Empty icon={SearchX} title="No station matches" />
  {:else}
    <ContextMenu.Root>
      <ContextMenu.Trigger class="station-area">
        <VirtualList
          bind:this={list}
          items={rows}
          rowHeight={ROW_HEIGHT}
          role="grid"
          tabindex={0}
          aria-label="Stations"
          aria-multiselectable="true"
          aria-rowcount={rows.length}
          aria-activedescendant={position >= 0 ? `station-${activeId}` : undefined}
          {onkeydown}
        >
          {#snippet row(station, at)}
            <StationRow {station} position={at} selected={selected.has(station)} onrenamed={() => list?.focus()} />
          {/snippet}
        </VirtualList>
      </ContextMenu.Trigger>
      <StationMenu />
    </ContextMenu.Root>
  {/if}
</section>

<style>
  section,
  section :global(.station-area) {
    display: flex;
    flex-direction: column;
    height: 100%;
    min-height: 0;
  }
  .search {
    display: grid;
    align-items: center;
    padding: 8px;
  }
  .search input {
    grid-area: 1 / 1;
    padding-left: 26px;
  }
  .search > :global(svg) {
    grid-area: 1 / 1;
    margin-left: 8px;
    color: var(--text-muted);
    pointer-events: none;
  }
</style>
