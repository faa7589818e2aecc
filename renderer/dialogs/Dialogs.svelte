<script lang="ts">
  import Button from '../controls/Button.svelte';
  import Callout from '../controls/Callout.svelte';
  import Dialog from '../controls/Dialog.svelte';
  import RecentList from '../shell/RecentList.svelte';
  import { dialogs } from '../state/dialogs.svelte.ts';
  import ColumnsDialog from './ColumnsDialog.svelte';
  import ExportDialog from './export/ExportDialog.svelte';
  import FileChooser from './FileChooser.svelte';
  import FloorPlanDialog from './FloorPlanDialog.svelte';
  import PhotoViewer from './PhotoViewer.svelte';
  import ReportDialog from './ReportDialog.svelte';
  import ShortcutsDialog from './ShortcutsDialog.svelte';

  const onclose = (): void => void (dialogs.open = null);
</script>

{#if dialogs.open === 'export' || dialogs.open === 'export-selection'}
  <ExportDialog ofSelection={dialogs.open === 'export-selection'} {onclose} />
{:else if dialogs.open === 'floor-plan'}
  <FloorPlanDialog {onclose} />
{:else if dialogs.open === 'shortcuts'}
  <ShortcutsDialog {onclose} />
{:else if dialogs.open === 'guide'}
  {#await import('./GuideDialog.svelte') then { default: GuideDialog }}<GuideDialog {onclose} />{/await}
{:else if dialogs.open === 'recent'}
  <Dialog title="Recent projects" width={560} {onclose}><RecentList onopen={onclose} /></Dialog>
{/if}
{#if dialogs.report}<ReportDialog batch={dialogs.report} onclose={() => (dialogs.report = null)} />{/if}
{#if dialogs.photo}<PhotoViewer {...dialogs.photo} onclose={() => (dialogs.photo = null)} />{/if}
{#if dialogs.columnsOf}<ColumnsDialog path={dialogs.columnsOf} onclose={() => (dialogs.columnsOf = null)} />{/if}
{#if dialogs.chooser}<FileChooser request={dialogs.chooser} />{/if}
{#if dialogs.question}
  {@const { title, text, lines = [], warnings = [], confirm, answer } = dialogs.question}
  <Dialog {title} width={420} onclose={() => answer(false)}>
    <div class="question data">
      {#if lines.length > 0}
        <ul>
          {#each lines as line, at (at)}<li>{line}</li>{/each}
        </ul>
      {/if}
      {#each warnings as warning, at (at)}<Callout tone="warning">{warning}</Callout>{/each}
      <p>{text}</p>
    </div>
    {#snippet footer()}
      <Button data-focus onclick={() => answer(false)}>Cancel</Button>
      <Button variant="primary" onclick={() => answer(true)}>{confirm}</Button>
    {/snippet}
  </Dialog>
{/if}

<style>
  .question {
    display: grid;
    gap: 10px;
  }

  ul {
    padding-left: 18px;
    list-style: disc;
  }
</style>
