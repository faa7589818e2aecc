<script lang="ts">
  import X from '@lucide/svelte/icons/x';
  import IconButton from '../controls/IconButton.svelte';
  import { forgetProject, openProject } from '../state/actions.ts';
  import { feed } from '../state/feed.svelte.ts';
  import { formatDate } from '../state/format.ts';
  import { project } from '../state/project.svelte.ts';

  let { onopen }: { onopen?(): void } = $props();
</script>

<ul aria-label="Recent projects">
  {#each feed.values.recent as entry (entry.path)}
    <li class="row">
      <button class="grow" onclick={() => (onopen?.(), openProject(entry.path))}>
        <span class="name truncate">{entry.name}</span>
        <span class="muted">{formatDate(entry.opened)}</span>
        <span class="path muted truncate">{entry.untitled ? 'Not saved yet' : entry.path}</span>
      </button>
      <IconButton
        icon={X}
        label={entry.untitled ? `Discard ${entry.name}` : `Remove ${entry.name} from the list`}
        disabled={entry.path === project.entry?.path}
        onclick={() => forgetProject(entry)}
      />
    </li>
  {:else}
    <li class="none muted">Projects that you open are listed here.</li>
  {/each}
</ul>

<style>
  li {
    padding-right: 6px;
    border-radius: 6px;
  }
  li:not(.none):hover {
    background: var(--hover);
  }
  button,
  .none {
    padding: 7px 10px;
  }
  button {
    display: grid;
    grid-template-columns: minmax(0, 1fr) auto;
    column-gap: 12px;
  }
  .name {
    font-weight: 550;
  }
  .path {
    grid-column: 1 / -1;
    font-size: var(--font-small);
  }
</style>
