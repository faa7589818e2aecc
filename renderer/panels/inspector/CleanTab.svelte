<script lang="ts">
  import Trash2 from '@lucide/svelte/icons/trash-2';
  import X from '@lucide/svelte/icons/x';
  import { describeEdit } from '../../../core/operations/masks/describe.ts';
  import type { Station } from '../../../core/project/pure/station.ts';
  import Checkbox from '../../controls/Checkbox.svelte';
  import IconButton from '../../controls/IconButton.svelte';
  import Section from '../../controls/Section.svelte';
  import { api, ofStation } from '../../state/api.ts';
  import { send } from '../../state/notices.svelte.ts';
  import FilterEditor from './FilterEditor.svelte';
  import ImageVersions from './ImageVersions.svelte';

  let { station }: { station: Station } = $props();
  const routes = api.cleaning[':id'];
  const drop = (position: number | null): Promise<boolean> =>
    send(routes.drop.$post({ ...ofStation(station.id), json: { position } }));
</script>

<Section title="Filters"><FilterEditor {station} /></Section>
<Section title="Edits">
  {#snippet actions()}
    <IconButton
      icon={Trash2}
      label="Remove all edits"
      disabled={station.edits.length === 0}
      onclick={() => drop(null)}
    />
  {/snippet}
  {#if station.edits.length > 0}
    <ol aria-label="Edits">
      {#each station.edits as edit, position (position)}
        <li class="row">
          <span class="number muted">{position + 1}</span>
          <span class="grow truncate">{describeEdit(edit)}</span>
          <IconButton icon={X} label="Remove edit {position + 1}" onclick={() => drop(position)} />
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
      checked={station.photoColor}
      disabled={station.source.missing}
      onchange={(on) => send(routes['photo-color'].$post({ ...ofStation(station.id), json: { on } }))}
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
