<script lang="ts">
  import Download from '@lucide/svelte/icons/download';
  import { importPaths } from '../state/actions.ts';
  import { runCommand } from '../state/commands.ts';
  import { desktop } from '../state/host.ts';
  import { notify } from '../state/notices.svelte.ts';

  let over = $state(false);

  function hover(event: DragEvent): void {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    over = true;
  }

  async function drop(event: DragEvent): Promise<void> {
    const files = [...(event.dataTransfer?.files ?? [])];
    over = false;
    if (files.length === 0) return;
    event.preventDefault();
    if (desktop) return importPaths(await desktop.pathsOf(files));
    notify('A browser does not tell where dropped files lie.', {
      label: 'Import…',
      run: () => runCommand('import-files'),
    });
  }
</script>

<svelte:window
  ondragenter={hover}
  ondragover={hover}
  ondragleave={(event) => (over &&= event.relatedTarget !== null)}
  ondrop={drop}
/>

{#if over}
  <div class="zone"><p class="row"><Download size={18} /> Drop scans, folders or a project</p></div>
{/if}

<style>
  .zone {
    position: fixed;
    z-index: 30;
    inset: 8px;
    display: grid;
    place-items: center;
    border: 2px dashed var(--accent);
    border-radius: 12px;
    background: color-mix(in srgb, var(--accent-soft) 80%, transparent);
    pointer-events: none;
  }
  p {
    gap: 10px;
    font-size: 16px;
    font-weight: 550;
  }
</style>
