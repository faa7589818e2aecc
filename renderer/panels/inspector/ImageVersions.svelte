<script lang="ts">
  import FolderOpen from '@lucide/svelte/icons/folder-open';
  import type { Station } from '../../../core/project/pure/station.ts';
  import Button from '../../controls/Button.svelte';
  import Field from '../../controls/Field.svelte';
  import IconButton from '../../controls/IconButton.svelte';
  import Select from '../../controls/Select.svelte';
  import { api, json, ofStation } from '../../state/api.ts';
  import { dialogs } from '../../state/dialogs.svelte.ts';
  import { fileNameOf, reveal, REVEAL_LABEL } from '../../state/files.ts';
  import { formatDate } from '../../state/format.ts';
  import { notify, send } from '../../state/notices.svelte.ts';

  let { station }: { station: Station } = $props();
  const routes = api.cleaning[':id'];
  const id = $derived(station.id);
  let path = $state<string | null>(null);
  let busy = $state(false);

  $effect(() => void json(routes.images.$get(ofStation(id))).then((reply) => (path = reply.path)));

  async function write(): Promise<void> {
    const text = 'The images that are there now are replaced, with any changes that you have not loaded.';
    if (path && !(await dialogs.ask({ title: 'Write the images again?', text, confirm: 'Replace' }))) return;
    busy = true;
    ({ path } = await json(routes['write-images'].$post(ofStation(id))).finally(() => (busy = false)));
    reveal(path);
  }

  async function load(): Promise<void> {
    busy = true;
    if (await send(routes['load-images'].$post(ofStation(id)))) notify('Loaded as a new version');
    busy = false;
  }
</script>

{#if station.grid}
  <p class="muted">
    Repaint color.png or black out mask.png in any image editor, and load the result as a new version of the station.
  </p>
  {#if path}
    {@const stack = path}
    <div class="row">
      <span class="grow truncate" title={stack}>{fileNameOf(stack)}</span>
      <IconButton icon={FolderOpen} label={REVEAL_LABEL} onclick={() => reveal(stack)} />
    </div>
  {/if}
  <div class="row">
    <Button disabled={busy || station.source.missing} onclick={write}>Write images</Button>
    <Button disabled={busy || !path} onclick={load}>Load back</Button>
  </div>
{:else}
  <p class="muted">Only a station with a grid can be turned into images.</p>
{/if}
{#if station.versions.length > 1}
  <Field label="Version">
    <Select
      label="Version"
      options={station.versions.map(({ id, label, created }, at) => ({
        value: id,
        label: at > 0 ? `${label}, ${formatDate(created)}` : label,
      }))}
      value={station.version}
      onchange={(version) => send(routes.version.$post({ ...ofStation(id), json: { version } }))}
    />
  </Field>
{/if}
