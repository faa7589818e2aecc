<script lang="ts">
  import { frameOf } from '../../core/project/pure/registration.ts';
  import Callout from '../controls/Callout.svelte';
  import { registration } from './state.svelte.ts';

  /** For stations that go into one file. */
  let { stations }: { stations: readonly { id: number }[] } = $props();
  const { now } = $derived(registration);
  const frames = $derived(new Set(stations.map(({ id }) => frameOf(now, id))).size);
  const piled = $derived(now.mode === null ? stations.filter(({ id }) => now.piled.includes(id)).length : 0);
</script>

{#if frames > 1 || piled > 1}
  <div role="alert">
    <Callout tone="warning">
      {#if frames > 1}
        The stations form {frames} groups that are not registered to each other, so they will not fit together in one file.
      {:else}
        {piled} stations share one place, so they will lie through each other in one file. Register them first.
      {/if}
    </Callout>
  </div>
{/if}

<style>
  div {
    position: sticky;
    z-index: 1;
    top: 0;
    padding: 8px 10px;
    border: 1px solid var(--warning);
    border-radius: var(--radius);
    background: var(--surface-raised);
  }
</style>
