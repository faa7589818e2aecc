<script lang="ts">
  import Trash2 from '@lucide/svelte/icons/trash-2';
  import Button from '../../controls/Button.svelte';
  import IconButton from '../../controls/IconButton.svelte';
  import Select from '../../controls/Select.svelte';
  import { api, checked } from '../../state/api.ts';
  import { feed } from '../../state/feed.svelte.ts';
  import type { ExportDraft } from './draft.svelte.ts';

  let { draft, onproblem }: { draft: ExportDraft; onproblem(message: string): void } = $props();
  const { presets } = $derived(feed.values);
  let chosen = $state('');
  /** The name being typed, or null. */
  let naming = $state<string | null>(null);
  const current = $derived(presets.find(({ name }) => name === chosen));
  const replaces = $derived(presets.some(({ name }) => name === naming?.trim()));

  const attempt = (call: Parameters<typeof checked>[0]): Promise<unknown> =>
    checked(call).catch((error: Error) => onproblem(error.message));

  function load(name: string): void {
    chosen = name;
    if (current) draft.load(current);
  }

  async function save(): Promise<void> {
    const name = naming?.trim();
    if (name && (await attempt(api.exports['save-preset'].$post({ json: draft.asPreset(name) }))))
      [chosen, naming] = [name, null];
  }

  function onkeydown(event: KeyboardEvent): void {
    if (event.isComposing || (event.key !== 'Enter' && event.key !== 'Escape')) return;
    event.preventDefault();
    if (event.key === 'Enter') void save();
    else naming = null;
  }
</script>

<div class="row grow">
  {#if naming === null}
    <div class="row choice">
      <Select
        label="Preset"
        options={[
          { value: '', label: presets.length > 0 ? 'Choose a preset' : 'No presets yet' },
          ...presets.map(({ name }) => ({ value: name, label: name })),
        ]}
        value={current?.name ?? ''}
        disabled={presets.length === 0}
        onchange={load}
      />
    </div>
    <Button
      disabled={draft.outputs.length === 0 || Boolean(draft.plan.problem)}
      onclick={() => (naming = current?.name ?? '')}
    >
      Save preset…
    </Button>
    {#if current}
      <IconButton
        icon={Trash2}
        label="Delete the preset"
        onclick={() => attempt(api.exports['remove-preset'].$post({ json: { name: chosen } }))}
      />
    {/if}
  {:else}
    <input
      class="choice"
      aria-label="Name of the preset"
      placeholder="Name of the preset"
      maxlength="200"
      bind:value={naming}
      {onkeydown}
      {@attach (input) => input.focus()}
    />
    <Button disabled={!naming.trim()} onclick={save}>{replaces ? 'Replace' : 'Save'}</Button>
    <Button variant="quiet" onclick={() => (naming = null)}>Back</Button>
    {#if draft.scope === 'selected'}<span class="muted truncate">A preset is for all stations, or for a tag.</span>{/if}
  {/if}
</div>

<style>
  .choice {
    width: 200px;
  }
</style>
