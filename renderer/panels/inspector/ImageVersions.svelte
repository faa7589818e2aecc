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
  import { notify, reportError, send, toasts } from '../../state/notices.svelte.ts';

  let { station }: { station: Station } = $props();
  const UNCHANGED = 'The images have no new changes, so no version was made';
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

  async function reviewAndLoad(): Promise<void> {
    // Another station may be selected while the images are checked.
    const [which, { name }] = [ofStation(id), station];
    const { changes, warnings, kept } = await json(routes['review-images'].$post(which));
    if (changes.length === 0) {
      const tone = warnings.length > 0 ? 'warning' : 'info';
      return toasts.add({ tone, text: UNCHANGED, lines: warnings });
    }
    for (const toast of toasts.list) if (toast.text === UNCHANGED) toasts.dismiss(toast.id);
    const edits = kept.length === 1 ? 'the edit that was' : `the ${kept.length} edits that were`;
    const keeps = kept.length > 0 ? `, which keeps ${edits} made after the images were written` : '';
    const text = `The images become a new version of ${name}${keeps}.`;
    if (!(await dialogs.ask({ title: 'Load these changes?', lines: changes, warnings, text, confirm: 'Load' }))) return;
    if ((await json(routes['load-images'].$post(which))).loaded) notify('Loaded as a new version');
  }

  async function load(): Promise<void> {
    busy = true;
    await reviewAndLoad().catch(reportError);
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
