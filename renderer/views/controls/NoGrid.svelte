<script lang="ts">
  import Grid2x2X from '@lucide/svelte/icons/grid-2x2-x';
  import type { Pyramid } from '../../../core/project/tiles/pure/summary.ts';
  import Button from '../../controls/Button.svelte';
  import Empty from '../../controls/Empty.svelte';
  import { recoverGrids } from '../../state/actions.ts';
  import { canRun } from '../../state/commands.ts';
  import { project } from '../../state/project.svelte.ts';

  let { title, pyramid }: { title: string; pyramid: Pyramid } = $props();
  const reason = $derived(pyramid.header.gridlessReason ?? 'the file stores no row and column for its points');
  const gridless = $derived(project.stations.filter(({ grid, faces, points }) => !grid && !faces && points !== 0));
  let busy = $state(false);

  async function recover(stations: typeof gridless): Promise<void> {
    busy = true;
    await recoverGrids(stations);
    busy = false;
  }
</script>

<Empty icon={Grid2x2X} {title}>
  <p>This station has no grid: {reason}.</p>
  {#if project.active && pyramid.points > 0}
    {@const { active } = project}
    {@const disabled = busy || !canRun('recover-grid') || active.source.missing}
    <div class="row actions">
      <Button variant="primary" {disabled} onclick={() => recover([active])}>Recover grid</Button>
      {#if gridless.length > 1}
        <Button {disabled} onclick={() => recover(gridless)}>For all {gridless.length} without one</Button>
      {/if}
    </div>
  {/if}
</Empty>

<style>
  .actions {
    flex-wrap: wrap;
    justify-content: center;
    pointer-events: auto;
  }
</style>
