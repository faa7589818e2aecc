<script lang="ts">
  import ListChecks from '@lucide/svelte/icons/list-checks';
  import X from '@lucide/svelte/icons/x';
  import Empty from '../../controls/Empty.svelte';
  import PanelHeader from '../../controls/PanelHeader.svelte';
  import VirtualList from '../../controls/VirtualList.svelte';
  import CommandButton from '../../shell/CommandButton.svelte';
  import { feed } from '../../state/feed.svelte.ts';
  import { outputsOf } from '../../state/queue.ts';
  import BatchRow from './BatchRow.svelte';
  import OutputRow from './OutputRow.svelte';

  const ROW_HEIGHT = 30;

  const rows = $derived(feed.values.batches.toReversed().flatMap((batch) => [batch, ...outputsOf(batch.id)]));
</script>

<section aria-label="Export queue">
  <PanelHeader title="Export queue"><CommandButton id="toggle-queue" icon={X} label="Close the queue" /></PanelHeader>
  {#if rows.length === 0}
    <Empty icon={ListChecks} title="Nothing has been exported yet" />
  {:else}
    <VirtualList items={rows} rowHeight={ROW_HEIGHT} role="list" aria-label="Outputs" tabindex={0}>
      {#snippet row(entry)}
        {#if 'folder' in entry}<BatchRow batch={entry} />{:else}<OutputRow output={entry} />{/if}
      {/snippet}
    </VirtualList>
  {/if}
</section>

<style>
  section {
    display: flex;
    flex-direction: column;
    height: 100%;
    overflow: hidden;
  }
</style>
