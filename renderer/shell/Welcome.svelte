<script lang="ts">
  import type { LucideIcon } from '@lucide/svelte';
  import Combine from '@lucide/svelte/icons/combine';
  import FilePlus from '@lucide/svelte/icons/file-plus';
  import FolderOpen from '@lucide/svelte/icons/folder-open';
  import FolderPlus from '@lucide/svelte/icons/folder-plus';
  import Sparkles from '@lucide/svelte/icons/sparkles';
  import { FORMAT_NAMES } from '../../core/formats/table.ts';
  import type { ShellCommandId } from '../../core/api/pure/commands.ts';
  import { runCommand } from '../state/commands.ts';
  import { feed } from '../state/feed.svelte.ts';
  import { desktop } from '../state/host.ts';
  import logo from '../../build/icon.svg';
  import RecentList from './RecentList.svelte';

  const STARTS: { id: ShellCommandId; icon: LucideIcon; label: string; text: string }[] = [
    { id: 'import-files', icon: FilePlus, label: 'Open scans', text: `${FORMAT_NAMES} files, or image stacks` },
    { id: 'open-sample', icon: Sparkles, label: 'Open sample', text: 'A pump hall from three stations' },
    { id: 'open-raw-sample', icon: Combine, label: 'Try registration', text: 'The same hall, not yet registered' },
    { id: 'new-project', icon: FolderPlus, label: 'New project', text: 'Start with an empty one' },
    { id: 'open-project', icon: FolderOpen, label: 'Open project', text: 'A .scanfold folder' },
  ];
</script>

<div class="welcome">
  <div class="column">
    <img src={logo} alt="" width="56" height="56" />
    <h2>Scanfold</h2>
    <p class="lead muted">Structured laser scans as point clouds, meshes and panoramas, with the grid kept.</p>
    <div class="starts">
      {#each STARTS as { id, icon: Icon, label, text } (id)}
        <button onclick={() => runCommand(id)}>
          <Icon size={20} strokeWidth={1.6} />
          <strong>{label}</strong>
          <span class="muted">{text}</span>
        </button>
      {/each}
    </div>
    {#if desktop}<p class="muted">Or drop files and folders anywhere in this window.</p>{/if}
    {#if feed.values.recent.length > 0}
      <div class="recent">
        <h3 class="muted">Recent</h3>
        <RecentList />
      </div>
    {/if}
  </div>
</div>

<style>
  .welcome {
    display: flex;
    height: 100%;
    overflow: auto;
    background: var(--surface);
  }
  .column {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    justify-items: center;
    width: 620px;
    margin: auto;
    padding: 32px 20px 64px;
  }
  h2 {
    margin-top: 14px;
    font-size: 24px;
    letter-spacing: -0.02em;
  }
  .lead {
    margin-top: 2px;
    font-size: 13px;
  }
  .starts {
    display: grid;
    grid-template-columns: 1fr 1fr;
    gap: 10px;
    width: 100%;
    margin: 28px 0 16px;
  }
  button {
    display: grid;
    grid-template-columns: auto 1fr;
    align-content: center;
    align-items: center;
    gap: 1px 14px;
    padding: 14px 16px;
    border: 1px solid var(--border);
    border-radius: 8px;
    background: var(--surface-raised);
  }
  button:first-child {
    grid-column: span 2;
  }
  button:hover {
    border-color: var(--accent);
  }
  button > :global(svg) {
    grid-row: span 2;
    color: var(--accent);
  }
  strong {
    font-size: 13px;
    font-weight: 550;
  }
  .recent {
    width: 100%;
    margin-top: 28px;
  }
  h3 {
    margin: 0 10px 4px;
  }
</style>
