<script lang="ts">
  import Trash2 from '@lucide/svelte/icons/trash-2';
  import X from '@lucide/svelte/icons/x';
  import { isMask, maskRow, type Operation } from '../../../core/operations/table.ts';
  import type { Station } from '../../../core/project/pure/station.ts';
  import Button from '../../controls/Button.svelte';
  import Callout from '../../controls/Callout.svelte';
  import Checkbox from '../../controls/Checkbox.svelte';
  import IconButton from '../../controls/IconButton.svelte';
  import Section from '../../controls/Section.svelte';
  import { api, ofStation } from '../../state/api.ts';
  import { counts } from '../../state/counts.svelte.ts';
  import { capitalised, formatCount } from '../../state/format.ts';
  import { send } from '../../state/notices.svelte.ts';
  import { project } from '../../state/project.svelte.ts';
  import FilterEditor from './FilterEditor.svelte';
  import ImageVersions from './ImageVersions.svelte';

  let { station }: { station: Station } = $props();
  const edits = $derived(station.operations.filter(isMask));
  const { left, notes, failed } = $derived(counts.editsOf(station));
  const coloring = $derived(station.operations.filter(({ type }) => type === 'photoColor'));

  function drop(dropped: Operation[], label = 'removal of edits'): Promise<boolean> {
    const positions = dropped.map((operation) => station.operations.indexOf(operation));
    return send(api.cleaning[':id'].drop.$post({ ...ofStation(station.id), json: { label, positions } }));
  }

  const color = (on: boolean, label = 'colour from photos'): Promise<boolean> =>
    on
      ? project.addOperations([{ station: station.id, operation: { type: 'photoColor' } }], label)
      : drop(coloring, label);
</script>

<Section title="Filters"><FilterEditor {station} /></Section>
<Section title="Edits">
  {#snippet actions()}
    <IconButton icon={Trash2} label="Remove all edits" disabled={edits.length === 0} onclick={() => drop(edits)} />
  {/snippet}
  {#if edits.length > 0}
    <ol aria-label="Edits">
      {#each edits as edit, position (position)}
        {@const words = maskRow(edit).describe(edit)}
        <li class="row">
          <span class="number muted">{position + 1}</span>
          <span class="grow truncate" title={words}>{words}</span>
          {#if left}
            {@const change = left[position + 1] - left[position]}
            <span class="muted count" title="{formatCount(left[position + 1])} points are left after it">
              {change > 0 ? '+' : change < 0 ? '−' : ''}{formatCount(Math.abs(change))}
            </span>
          {/if}
          <IconButton icon={X} label="Remove edit {position + 1}" onclick={() => drop([edit])} />
        </li>
      {/each}
    </ol>
    {#if left}
      <p class="muted">{formatCount(left[edits.length])} of {formatCount(left[0])} points are left</p>
    {:else if !failed && station.state === 'ready'}
      <p class="muted">Counting…</p>
    {/if}
    {#each notes as note (note)}<Callout tone="warning">{capitalised(note)}</Callout>{/each}
    {#if failed}
      <p class="muted">The views may not show all of these edits. Exports apply them.</p>
      <div class="row"><Button onclick={() => counts.retry()}>Try again</Button></div>
    {/if}
  {:else}
    <p class="muted">
      Select points in the panorama or in 3D and hide them, or apply a filter. The source file is never changed.
    </p>
  {/if}
</Section>
{#if station.placedPhotos}
  <Section title="Colour">
    <Checkbox
      label="Colour the points from the photos"
      checked={coloring.length > 0}
      disabled={station.source.missing}
      onchange={(on) => color(on)}
    />
  </Section>
{/if}
<Section title="Edit as images"><ImageVersions {station} /></Section>

<style>
  ol {
    margin-right: -6px;
  }
  .count {
    font-variant-numeric: tabular-nums;
  }
  .number {
    min-width: 14px;
  }
</style>
