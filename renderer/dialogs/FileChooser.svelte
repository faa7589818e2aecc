<script lang="ts">
  import ArrowUp from '@lucide/svelte/icons/arrow-up';
  import File from '@lucide/svelte/icons/file';
  import Folder from '@lucide/svelte/icons/folder';
  import FolderKanban from '@lucide/svelte/icons/folder-kanban';
  import Layers from '@lucide/svelte/icons/layers';
  import ScanLine from '@lucide/svelte/icons/scan-line';
  import { untrack } from 'svelte';
  import type { ListedEntry, Listing } from '../../core/api/listing.ts';
  import Button from '../controls/Button.svelte';
  import Callout from '../controls/Callout.svelte';
  import Dialog from '../controls/Dialog.svelte';
  import IconButton from '../controls/IconButton.svelte';
  import { api, json } from '../state/api.ts';
  import { dialogs, type ChooserRequest } from '../state/dialogs.svelte.ts';
  import { formatBytes } from '../state/format.ts';
  import { remembered } from '../state/settings.svelte.ts';

  const ICONS = { folder: Folder, project: FolderKanban, stack: Layers, scan: ScanLine, file: File };
  const MODES: Record<ChooserRequest['mode'], { picks: ListedEntry['kind'][]; confirm: string }> = {
    scans: { picks: ['scan', 'stack', 'file'], confirm: 'Open' },
    project: { picks: ['project'], confirm: 'Open' },
    folder: { picks: [], confirm: 'Choose this folder' },
    save: { picks: [], confirm: 'Save' },
  };

  let { request }: { request: ChooserRequest } = $props();
  const { mode, title, answer } = untrack(() => request);
  const { picks, confirm } = MODES[mode];
  const lastFolder = remembered<string | undefined>('chooser-folder', undefined);
  let listing = $state.raw<Listing>();
  let problem = $state('');
  let picked = $state.raw<string[]>([]);
  let name = $state(untrack(() => request.name) ?? '');
  let typedPath = $derived(listing?.path ?? '');

  const paths = $derived.by(() => {
    if (picks.length > 0 || !listing) return picked;
    if (!name.trim()) return mode === 'folder' ? [listing.path] : [];
    return /[\\/]|^\.+$/.test(name.trim()) ? [] : [listing.path + listing.separator + name.trim()];
  });

  async function enter(path: string | undefined): Promise<boolean> {
    try {
      listing = await json(api.files.list.$get({ query: path ? { path } : {} }));
      [lastFolder.value, problem, picked] = [listing.path, '', []];
    } catch (error) {
      problem = (error as Error).message;
    }
    return !problem;
  }

  function press({ kind, path }: ListedEntry): void {
    if (!picks.includes(kind)) void enter(path);
    else if (picked.includes(path)) picked = picked.filter((other) => other !== path);
    else picked = mode === 'scans' ? [...picked, path] : [path];
  }

  async function finish(): Promise<void> {
    const taken = mode === 'save' && listing?.entries.some(({ path, size }) => path === paths[0] && size !== null);
    const question = { title: 'Replace the file?', text: `${name} already exists in this folder.`, confirm: 'Replace' };
    if (paths.length > 0 && (!taken || (await dialogs.ask(question)))) answer(paths);
  }

  function finishOnEnter(event: KeyboardEvent): void {
    if (event.key !== 'Enter') return;
    // Or the same stroke would go on to press the button that gets the focus back.
    event.preventDefault();
    void finish();
  }

  void enter(lastFolder.value).then((entered) => entered || enter(undefined));
</script>

<Dialog {title} width={640} height={520} onclose={() => answer([])}>
  <div class="row">
    <IconButton
      icon={ArrowUp}
      label="Parent folder"
      disabled={!listing?.parent}
      onclick={() => enter(listing?.parent ?? undefined)}
    />
    <input
      class="grow"
      aria-label="Folder"
      bind:value={typedPath}
      onkeydown={({ key }) => key === 'Enter' && enter(typedPath)}
    />
  </div>
  {#if problem}<Callout tone="error">{problem}</Callout>{/if}
  <ul aria-label={listing && `In ${listing.path}`}>
    {#each listing?.entries ?? [] as entry (entry.path)}
      {@const Icon = ICONS[entry.kind]}
      {@const pickable = picks.includes(entry.kind)}
      <li>
        <button
          class={['row', entry.kind]}
          aria-pressed={pickable ? picked.includes(entry.path) : undefined}
          disabled={!pickable && entry.size !== null}
          onclick={(event) => event.detail < 2 && press(entry)}
          ondblclick={() => picked.includes(entry.path) && answer([entry.path])}
        >
          <Icon size={14} />
          <span class="grow truncate">{entry.name}</span>
          {#if entry.size !== null}<span class="muted">{formatBytes(entry.size)}</span>{/if}
        </button>
      </li>
    {:else}
      <li class="muted none">{listing ? 'This folder is empty.' : ''}</li>
    {/each}
  </ul>
  {#snippet footer()}
    {#if picks.length === 0}
      {@const label = mode === 'save' ? 'Name' : 'New folder inside it'}
      <input
        class="grow"
        aria-label={label}
        placeholder={label}
        data-focus={mode === 'save' || undefined}
        bind:value={name}
        onkeydown={finishOnEnter}
      />
    {/if}
    <Button onclick={() => answer([])}>Cancel</Button>
    <Button variant="primary" disabled={paths.length === 0} onclick={finish}>{confirm}</Button>
  {/snippet}
</Dialog>

<style>
  ul {
    flex: 1;
    padding: 4px;
    overflow: auto;
    border: 1px solid var(--border);
    border-radius: var(--radius);
    background: var(--field);
  }
  li button {
    gap: 8px;
    width: 100%;
    height: var(--control-height);
    padding: 0 8px;
    border-radius: 4px;
  }
  li button:enabled:hover {
    background: var(--hover);
  }
  li button[aria-pressed='true']:enabled {
    background: var(--accent-soft);
  }
  li button > :global(svg) {
    color: var(--accent);
  }
  li :is(.file, .folder) > :global(svg) {
    color: var(--text-muted);
  }
  .none {
    padding: 8px;
  }
</style>
