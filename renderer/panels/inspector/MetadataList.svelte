<script lang="ts">
  import type { Station } from '../../../core/project/pure/station.ts';
  import Callout from '../../controls/Callout.svelte';
  import Facts from '../../controls/Facts.svelte';
  import { api, json, ofStation } from '../../state/api.ts';

  let { station }: { station: Station } = $props();
  const { id, content } = $derived(station);
</script>

{#key content}
  {#await json(api.stations[':id'].details.$get(ofStation(id))) then { scan, file }}
    {#if scan.length > 0}<Facts wide rows={scan} />{/if}
    {#if file.length > 0}
      <h4>Of the file</h4>
      <Facts wide rows={file} />
    {/if}
    {#if scan.length + file.length === 0}<p class="muted">The file says nothing more of this scan.</p>{/if}
  {:catch error}
    <Callout tone="error">{error.message}</Callout>
  {/await}
{/key}

<style>
  h4 {
    margin-top: 6px;
    font-weight: 550;
  }
</style>
