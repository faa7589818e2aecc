<script lang="ts">
  import Trash2 from '@lucide/svelte/icons/trash-2';
  import X from '@lucide/svelte/icons/x';
  import { isMask, maskRow, type Operation } from '../../../core/operations/table.ts';
  import type { Station } from '../../../core/project/pure/station.ts';
  import Checkbox from '../../controls/Checkbox.svelte';
  import IconButton from '../../controls/IconButton.svelte';
  import Section from '../../controls/Section.svelte';
  import { api, ofStation } from '../../state/api.ts';
  import { send } from '../../state/notices.svelte.ts';
  import { project } from '../../state/project.svelte.ts';
  import FilterEditor from './FilterEditor.svelte';
  import ImageVersions from './ImageVersions.svelte';

  let { station }: { station: Station } = $props();
  const edits = $derived(station.operations.filter(isMask));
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
        <li class="row">
          <span class="number muted">{position + 1}</span>
          <span class="grow truncate">{maskRow(edit).describe(edit)}</span>
          <IconButton icon={X} label="Remove edit {position + 1}" onclick={() => drop([edit])} />
        </li>
      {/each}
    </ol>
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
  .number {
    min-width: 14px;
  }
</style>
