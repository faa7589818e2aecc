<script lang="ts">
  import FolderOpen from '@lucide/svelte/icons/folder-open';
  import Trash2 from '@lucide/svelte/icons/trash-2';
  import type { BatchSummary } from '../../../core/api/pure/state.ts';
  import Button from '../../controls/Button.svelte';
  import IconButton from '../../controls/IconButton.svelte';
  import { dialogs } from '../../state/dialogs.svelte.ts';
  import { fileNameOf, reveal, REVEAL_LABEL } from '../../state/files.ts';
  import { canRetry, describeOutcomes, outputsOf, steer } from '../../state/queue.ts';

  let { batch }: { batch: BatchSummary } = $props();
  const { id, folder, state } = $derived(batch);
  const outputs = $derived(outputsOf(id));
</script>

<div class="row batch" role="listitem">
  <strong class="truncate" title={folder}>{fileNameOf(folder)}</strong>
  <span class="grow muted truncate">
    {state === 'interrupted' ? 'Interrupted. Resuming keeps the files that were finished.' : describeOutcomes(outputs)}
  </span>
  {#if state === 'interrupted'}
    <Button variant="primary" onclick={() => steer('resume', id)}>Resume</Button>
  {:else}
    {#if outputs.some(canRetry)}<Button onclick={() => steer('retry', id)}>Retry all</Button>{/if}
    {#if state === 'running'}
      <Button onclick={() => steer('cancel', id)}>Cancel all</Button>
    {:else}
      <Button onclick={() => (dialogs.report = id)}>Report</Button>
    {/if}
    <IconButton icon={FolderOpen} label={REVEAL_LABEL} onclick={() => reveal(folder)} />
  {/if}
  <IconButton
    icon={Trash2}
    label="Take off the list"
    obstacle={state === 'running' ? 'It is still running' : undefined}
    onclick={() => steer('clear', id)}
  />
</div>

<style>
  .batch {
    --control-height: 22px;
    padding: 0 5px 0 12px;
    background: var(--chrome);
  }
  strong {
    font-weight: 550;
  }
</style>
