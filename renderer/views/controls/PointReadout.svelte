<script lang="ts">
  import Checkbox from '../../controls/Checkbox.svelte';
  import Section from '../../controls/Section.svelte';
  import { project } from '../../state/project.svelte.ts';
  import { settings } from '../../state/settings.svelte.ts';
  import { views } from '../state.svelte.ts';
  import { placeRows, valueRows } from './readout.ts';

  let raw = $state(false);
</script>

{#snippet list(rows: [string, string][])}
  <dl>
    {#each rows as [caption, text], at (at)}
      <dt class="muted truncate" title={caption}>{caption}</dt>
      <dd class="data">{text}</dd>
    {/each}
  </dl>
{/snippet}

<Section title="Point">
  {#if views.cursor}
    <div role="group" aria-label="Point under the cursor">
      {@render list([
        ['Station', project.byId(views.cursor.station)?.name ?? ''],
        ...placeRows(views.cursor, settings.unit, 6),
      ])}
      {#if raw}
        {@render list(views.cursor.fields)}
      {:else}
        {@render list(valueRows(views.cursor, project.byId(views.cursor.station)?.fields ?? []))}
      {/if}
    </div>
  {:else}
    <p class="muted">Point at a scan to read its values. Click to keep them here.</p>
  {/if}
  <Checkbox label="Values as the file stores them" bind:checked={raw} />
</Section>

<style>
  dl {
    display: grid;
    grid-template-columns: fit-content(55%) minmax(0, 1fr);
    gap: 1px 8px;
  }
  dl + dl {
    margin-top: 6px;
    padding-top: 6px;
    border-top: 1px solid var(--border);
  }
  dd {
    text-align: end;
  }
</style>
