<script lang="ts">
  import Plus from '@lucide/svelte/icons/plus';
  import { tick, untrack } from 'svelte';
  import { counted } from '../../../core/api/pure/words.ts';
  import { EXPORT_KINDS, KIND_IDS } from '../../../core/export/kinds.ts';
  import Button from '../../controls/Button.svelte';
  import Chip from '../../controls/Chip.svelte';
  import Dialog from '../../controls/Dialog.svelte';
  import UnregisteredWarning from '../../registration/UnregisteredWarning.svelte';
  import { api, checked } from '../../state/api.ts';
  import { chooseFolder } from '../../state/files.ts';
  import { formatEstimate } from '../../state/format.ts';
  import { layout } from '../../state/layout.svelte.ts';
  import Destination from './Destination.svelte';
  import { ExportDraft } from './draft.svelte.ts';
  import OutputCard from './OutputCard.svelte';
  import PresetBar from './PresetBar.svelte';

  /** `ofSelection` starts it on the selected stations, even if that is only one. */
  let { ofSelection, onclose }: { ofSelection: boolean; onclose(): void } = $props();
  const draft = new ExportDraft();
  if (untrack(() => ofSelection)) draft.scope = 'selected';
  const count = $derived(draft.plan.outputs.length);
  const bytes = $derived(draft.forecasts.reduce((sum, forecast) => sum + forecast.bytes, 0));
  let refusal = $state('');
  let starting = $state(false);
  let cards = $state<HTMLElement>();

  async function add(kind: (typeof KIND_IDS)[number]): Promise<void> {
    draft.add(kind);
    await tick();
    cards?.lastElementChild?.scrollIntoView({ block: 'nearest' });
  }

  async function choose(): Promise<void> {
    draft.folder = (await chooseFolder('Export to')) ?? draft.folder;
  }

  async function start(): Promise<void> {
    if (!draft.folder) await choose();
    const { folder, overwrite, spec, stations, leftOut } = draft;
    if (!folder) return;
    starting = true;
    try {
      await checked(
        api.exports.start.$post({
          json: { ...spec, leftOut, folder, overwrite, stations: stations.map(({ id }) => id) },
        }),
      );
      draft.remember();
      layout.set({ showQueue: true });
      onclose();
    } catch (error) {
      [refusal, starting] = [(error as Error).message, false];
    }
  }
</script>

<Dialog title="Export" width={1020} height={700} flush {onclose}>
  <div class="halves">
    <div class="outputs">
      <h3>Outputs</h3>
      <div class="kinds row wrap">
        {#each KIND_IDS as kind (kind)}
          {@const { label, description } = EXPORT_KINDS[kind]}
          <Chip aria-label="Add {label}" title={description} onclick={() => add(kind)}><Plus size={11} />{label}</Chip>
        {/each}
      </div>
      <div class="cards" bind:this={cards}>
        {#if draft.plan.outputs.some(({ stations }) => stations.length > 1)}
          <UnregisteredWarning stations={draft.stations} />
        {/if}
        {#each draft.outputs as output, at (output)}
          <OutputCard
            kind={output.kind}
            bind:options={output.options}
            stations={draft.stations}
            forecast={draft.forecasts[at]}
            onremove={() => draft.outputs.splice(at, 1)}
          />
        {:else}
          <p class="none muted">Add one or several outputs. They are made of the chosen stations.</p>
        {/each}
      </div>
    </div>
    <Destination
      stations={draft.stations.length}
      folder={draft.folder}
      files={draft.plan.outputs.map(({ fileName }) => fileName)}
      problem={draft.plan.problem ?? refusal}
      bind:scope={draft.scope}
      bind:tag={draft.tag}
      bind:pattern={draft.pattern}
      bind:overwrite={draft.overwrite}
      onchoose={choose}
    />
  </div>
  {#snippet footer()}
    <PresetBar {draft} onproblem={(message) => (refusal = message)} />
    {#if count > 0 && bytes > 0}
      <span class="muted" title="Estimated from the numbers of points, before cleaning and simplifying">
        In all {formatEstimate(bytes)}
      </span>
    {:else if count === 0 && draft.outputs.length > 0}
      <span class="muted">Nothing can be written yet</span>
    {/if}
    <Button onclick={onclose}>Cancel</Button>
    <Button variant="primary" disabled={count === 0 || starting} onclick={start}>
      Export {counted(count, 'output')}{draft.folder ? '' : '…'}
    </Button>
  {/snippet}
</Dialog>

<style>
  .halves {
    display: grid;
    flex: 1;
    grid-template: minmax(0, 1fr) / minmax(0, 1fr) 330px;
    min-height: 0;
  }
  .outputs {
    display: flex;
    flex-direction: column;
    gap: 8px;
    padding-top: 14px;
    border-right: 1px solid var(--border);
  }
  h3,
  .kinds {
    padding: 0 16px;
  }
  .kinds {
    gap: 4px;
  }
  .cards {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    align-content: start;
    gap: 8px;
    margin-top: 4px;
    padding: 12px 16px 16px;
    border-top: 1px solid var(--border);
    overflow: auto;
    scroll-padding: 16px;
  }
  .none {
    padding: 48px 0;
    text-align: center;
  }
</style>
