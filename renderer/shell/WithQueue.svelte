<script lang="ts">
  import type { Snippet } from 'svelte';
  import Splitter from '../controls/Splitter.svelte';
  import QueuePanel from '../panels/queue/QueuePanel.svelte';
  import { layout } from '../state/layout.svelte.ts';

  /** Docks the export queue below its content, while the queue is open and `wanted`. */
  let { wanted = true, children }: { wanted?: boolean; children: Snippet } = $props();
  const { queueHeight, showQueue } = $derived(layout.current);
</script>

<div class="column">
  {@render children()}
  {#if showQueue && wanted}
    <Splitter
      label="Height of the export queue"
      axis="y"
      value={queueHeight}
      min={100}
      max={500}
      perPixel={-1}
      onchange={(queueHeight) => layout.set({ queueHeight })}
    />
    <div class="queue" style:height="{queueHeight}px"><QueuePanel /></div>
  {/if}
</div>

<style>
  .column {
    display: flex;
    flex: 1;
    flex-direction: column;
    min-width: 0;
    height: 100%;
    background: var(--surface);
  }
  .queue {
    flex: none;
    max-height: 60%;
  }
</style>
