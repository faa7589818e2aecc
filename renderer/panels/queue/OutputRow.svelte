<script lang="ts">
  import FolderOpen from '@lucide/svelte/icons/folder-open';
  import RotateCw from '@lucide/svelte/icons/rotate-cw';
  import X from '@lucide/svelte/icons/x';
  import type { QueuedOutput } from '../../../core/api/pure/state.ts';
  import { counted } from '../../../core/api/pure/words.ts';
  import { EXPORT_KINDS } from '../../../core/export/kinds.ts';
  import IconButton from '../../controls/IconButton.svelte';
  import Progress from '../../controls/Progress.svelte';
  import { reveal, REVEAL_LABEL } from '../../state/files.ts';
  import { formatDuration } from '../../state/format.ts';
  import { canRetry, isUnfinished, steer } from '../../state/queue.ts';
  import { plainWords } from '../../state/wording.ts';
  import OutcomeIcon from './OutcomeIcon.svelte';

  let { output }: { output: QueuedOutput } = $props();
  const { batch, item, fileName, state, secondsLeft, warnings } = $derived(output);
  const status = $derived(
    {
      waiting: 'Waiting',
      running: secondsLeft === null ? output.stage : `${formatDuration(secondsLeft)} left`,
      done:
        (output.resumed ? 'Done earlier' : 'Done') +
        (warnings.length > 0 ? `, ${counted(warnings.length, 'warning')}` : ''),
      failed: plainWords(output.error ?? ''),
      cancelled: 'Cancelled',
    }[state],
  );
</script>

<div class="output" role="listitem">
  <OutcomeIcon {output} />
  <span class="truncate" title={fileName}>{fileName}</span>
  <span class="muted truncate">{EXPORT_KINDS[output.kind].label} · {output.station}</span>
  <span class="row">
    {#if state === 'running'}<Progress label={fileName} fraction={output.fraction} />{/if}
    <span class="muted truncate" title={(output.error ? [output.error] : warnings).map(plainWords).join('\n')}>
      {status}
    </span>
  </span>
  {#if isUnfinished(output)}
    <IconButton icon={X} label="Cancel {fileName}" onclick={() => steer('cancel', batch, item)} />
  {:else if canRetry(output)}
    <IconButton icon={RotateCw} label="Retry {fileName}" onclick={() => steer('retry', batch, item)} />
  {:else if output.files.length > 0}
    <IconButton icon={FolderOpen} label="{REVEAL_LABEL}: {fileName}" onclick={() => reveal(output.files[0])} />
  {/if}
</div>

<style>
  .output {
    --control-height: 22px;
    display: grid;
    grid-template-columns: 14px minmax(0, 3fr) minmax(0, 3fr) minmax(0, 4fr) 22px;
    align-items: center;
    gap: 10px;
    padding: 0 5px 0 12px;
  }
  .output:hover {
    background: var(--hover);
  }
</style>
