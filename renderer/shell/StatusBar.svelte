<script lang="ts">
  import ListChecks from '@lucide/svelte/icons/list-checks';
  import Unplug from '@lucide/svelte/icons/unplug';
  import X from '@lucide/svelte/icons/x';
  import { counted } from '../../core/api/pure/words.ts';
  import Button from '../controls/Button.svelte';
  import IconButton from '../controls/IconButton.svelte';
  import Progress from '../controls/Progress.svelte';
  import { api } from '../state/api.ts';
  import { counts } from '../state/counts.svelte.ts';
  import { feed } from '../state/feed.svelte.ts';
  import { formatRoughly } from '../state/format.ts';
  import { layout } from '../state/layout.svelte.ts';
  import { send } from '../state/notices.svelte.ts';
  import { project } from '../state/project.svelte.ts';
  import { describeOutcomes } from '../state/queue.ts';
  import CursorStatus from '../views/controls/CursorStatus.svelte';

  const { activities, batches } = $derived(feed.values);
  const running = $derived(batches.find(({ state }) => state === 'running'));
  const points = $derived(project.stations.reduce((sum, station) => sum + (station.points ?? station.records), 0));
  const left = $derived(project.stations.reduce((sum, station) => sum + counts.pointsOf(station), 0));
  const exports = $derived.by(() => {
    if (running) return 'Exporting';
    return batches.some(({ state }) => state === 'interrupted')
      ? 'An export was interrupted'
      : `Exports: ${describeOutcomes(feed.outputs)}`;
  });
</script>

<footer class="row">
  <div class="row jobs" role="group" aria-label="Jobs">
    {#if feed.connected === false}
      <span class="row lost" role="alert"><Unplug size={13} /> The connection to Scanfold is lost. Trying again…</span>
    {:else if feed.values.busy}
      <span role="status">{feed.values.busy}</span>
    {:else if activities.length === 0 && project.active}
      <span class="muted truncate">
        {counted(project.stations.length, 'station')} · {formatRoughly(left)} points{left < points
          ? `, ${formatRoughly(points - left)} hidden`
          : ''}
      </span>
    {/if}
    {#each activities as { id, label, detail, fraction } (id)}
      <span class="row">
        <!-- The label comes after the button, which would otherwise move as the label counts. -->
        <Progress {label} {fraction} />
        <IconButton icon={X} label="Cancel: {label}" onclick={() => send(api.window.cancel.$post({ json: { id } }))} />
        <span>{label}</span>
        <span class="muted truncate">{detail}</span>
      </span>
    {/each}
    {#if batches.length > 0}
      <Button variant="quiet" icon={ListChecks} onclick={() => layout.toggle('showQueue')}>{exports}</Button>
      {#if running}<Progress label="Export" fraction={running.fraction} />{/if}
    {/if}
  </div>
  {#if project.active}<CursorStatus />{/if}
</footer>

<style>
  footer {
    --control-height: 22px;
    justify-content: space-between;
    gap: 16px;
    height: 27px;
    padding: 0 12px;
    border-top: 1px solid var(--border);
    font-size: var(--font-small);
    white-space: nowrap;
  }
  .jobs {
    gap: 12px;
    overflow: hidden;
  }
  .lost {
    color: var(--danger);
  }
</style>
