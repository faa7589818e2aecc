<script lang="ts">
  import { ContextMenu } from 'bits-ui';
  import { afterClosing } from '../../shell/menu.ts';
  import { setVisible, showOnly } from '../../state/actions.ts';
  import { runCommand, whyNot } from '../../state/commands.ts';
  import { dialogs } from '../../state/dialogs.svelte.ts';
  import { reveal, REVEAL_LABEL } from '../../state/files.ts';
  import { layout } from '../../state/layout.svelte.ts';
  import { project } from '../../state/project.svelte.ts';
  import { whyNotStand } from '../../views/commands.ts';
  import { views } from '../../views/state.svelte.ts';

  const chosen = afterClosing();
  const shown = $derived(project.selected.some(({ visible }) => visible));
</script>

{#snippet item(label: string, action: () => unknown, obstacle?: string)}
  <ContextMenu.Item disabled={!!obstacle} onSelect={() => chosen.set(action)}>{label}</ContextMenu.Item>
  {#if obstacle}<p class="muted">{obstacle}</p>{/if}
{/snippet}

<ContextMenu.Content class="menu" preventScroll={false} onCloseAutoFocus={chosen.run}>
  {@render item('Look around from here', () => (views.standing = project.active?.id ?? null), whyNotStand())}
  {@render item(shown ? 'Hide' : 'Show', () => setVisible(project.selected, !shown))}
  {@render item('Hide the others', () => showOnly(project.selected))}
  <hr />
  {@render item('Rename', () => runCommand('rename'), whyNot('rename'))}
  {@render item('Tags and notes', () => layout.set({ showInspector: true, tab: 'station' }))}
  {@render item('Recover grid', () => runCommand('recover-grid'), whyNot('recover-grid'))}
  {@render item('Export…', () => (dialogs.open = 'export-selection'))}
  {@render item(REVEAL_LABEL, () => project.active && reveal(project.active.source.path))}
  <hr />
  {@render item('Remove from the project', () => runCommand('remove'), whyNot('remove'))}
</ContextMenu.Content>

<style>
  p {
    margin: -4px 9px 4px;
    font-size: var(--font-small);
  }
</style>
