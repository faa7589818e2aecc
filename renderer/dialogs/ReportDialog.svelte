<script lang="ts">
  import { counted } from '../../core/api/pure/words.ts';
  import { batchReport } from '../../core/export/report.ts';
  import Button from '../controls/Button.svelte';
  import Dialog from '../controls/Dialog.svelte';
  import Message from '../controls/Message.svelte';
  import OutcomeIcon from '../panels/queue/OutcomeIcon.svelte';
  import { feed } from '../state/feed.svelte.ts';
  import { fileNameOf, saveBytes } from '../state/files.ts';
  import { capitalised } from '../state/format.ts';
  import { describeOutcomes, outputsOf } from '../state/queue.ts';

  let { batch, onclose }: { batch: string; onclose(): void } = $props();
  const outputs = $derived(outputsOf(batch));
  const folder = $derived(feed.values.batches.find(({ id }) => id === batch)?.folder);

  async function save(): Promise<void> {
    const csv = batchReport(outputs.map((output) => ({ ...output, id: output.item })));
    onclose();
    await saveBytes('Save the report', 'Export report.csv', new Blob([csv]));
  }
</script>

<Dialog title="Export report" width={680} {onclose}>
  <p class="data"><strong>{describeOutcomes(outputs)}</strong> <span class="muted">in {folder}</span></p>
  <!-- svelte-ignore a11y_no_noninteractive_tabindex (What scrolls must be within reach of the keyboard.) -->
  <ul tabindex="0" aria-label="Outputs">
    {#each outputs as output (output.id)}
      <li>
        <OutcomeIcon {output} />
        <div class="grow data">
          <p>{output.files.map(fileNameOf).join(', ') || output.fileName}</p>
          {#if output.state !== 'done'}<p class="muted">
              <Message text={output.error ?? capitalised(output.state)} />
            </p>{/if}
          {#each output.warnings as warning (warning)}<p><Message text={warning} /></p>{/each}
          {#if output.notes.length > 0}
            <details class="muted">
              <summary>{counted(output.notes.length, 'note')}</summary>
              {#each output.notes as note (note)}<p><Message text={note} /></p>{/each}
            </details>
          {/if}
        </div>
      </li>
    {/each}
  </ul>
  {#snippet footer()}
    <Button onclick={save}>Save as CSV…</Button>
    <Button variant="primary" onclick={onclose}>Done</Button>
  {/snippet}
</Dialog>

<style>
  strong {
    font-weight: 550;
  }
  ul {
    max-height: 440px;
    overflow: auto;
  }
  li {
    display: flex;
    gap: 10px;
    padding: 7px 0;
    border-top: 1px solid var(--border);
    content-visibility: auto;
    contain-intrinsic-size: auto 18px;
  }
  li > :global(svg) {
    margin-top: 2px;
  }
</style>
