<script lang="ts">
  import Grid2x2X from '@lucide/svelte/icons/grid-2x2-x';
  import type { Station } from '../../../core/project/pure/station.ts';
  import Button from '../../controls/Button.svelte';
  import { recoverGrids } from '../../state/actions.ts';
  import { whyNot } from '../../state/commands.ts';
  import { project } from '../../state/project.svelte.ts';

  let { station }: { station: Station } = $props();
  const reason = $derived(station.gridlessReason ?? 'its file stores no rows and columns');
  const gridless = $derived(project.stations.filter(({ grid, faces, points }) => !grid && !faces && points !== 0));
  let busy = $state(false);
  const obstacle = $derived(
    whyNot('recover-grid') ??
      (busy ? 'Grids are being recovered' : station.source.missing ? 'The source is missing' : ''),
  );

  async function recover(stations: typeof gridless): Promise<void> {
    busy = true;
    await recoverGrids(stations);
    busy = false;
  }
</script>

<!-- It stands in for the panes that have nothing to show. -->
<section class="row wrap" aria-label="No grid">
  <Grid2x2X size={15} />
  <p class="grow"><strong>No panorama</strong> <span class="muted">This station has no grid: {reason}.</span></p>
  {#if station.points !== 0}
    <div class="row">
      <Button variant="primary" disabled={!!obstacle} title={obstacle} onclick={() => recover([station])}>
        Recover grid
      </Button>
      {#if gridless.length > 1}
        <Button disabled={!!obstacle} title={obstacle} onclick={() => recover(gridless)}>
          For all {gridless.length} without one
        </Button>
      {/if}
    </div>
  {/if}
</section>

<style>
  section {
    flex: none;
    justify-content: end;
    gap: 6px 8px;
    min-height: 39px;
    padding: 6px 8px 6px 12px;
    border-top: 1px solid var(--border);
  }
  section > :global(svg) {
    color: var(--text-muted);
  }
  p {
    min-width: 220px;
  }
  strong {
    margin-right: 4px;
    font-weight: 600;
  }
</style>
