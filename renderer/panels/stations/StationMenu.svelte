<script lang="ts">
  import { ContextMenu } from 'bits-ui';
  import { afterClosing } from '../../shell/menu.ts';
  import { setVisible, showOnly } from '../../state/actions.ts';
  import { runCommand } from '../../state/commands.ts';
  import { dialogs } from '../../state/dialogs.svelte.ts';
  import { reveal, REVEAL_LABEL } from '../../state/files.ts';
  import { layout } from '../../state/layout.svelte.ts';
  import { project } from '../../state/project.svelte.ts';

  const chosen = afterClosing();
  const shown = $derived(project.selected.some(({ visible }) => visible));
</script>

{#snippet item(label: string, action: () => unknown)}
  <ContextMenu.Item onSelect={() => chosen.set(action)}>{label}</ContextMenu.Item>
{/snippet}

<ContextMenu.Content class="menu" preventScroll={false} onCloseAutoFocus={chosen.run}>
  {@render item('Look around from here', () => runCommand('view.stand'))}
  {@render item(shown ? 'Hide' : 'Show', () => setVisible(project.selected, !shown))}
  {@render item('Hide the others', () => showOnly(project.selected))}
  <hr />
  {@render item('Rename', () => runCommand('rename'))}
  {@render item('Tags and notes', () => layout.set({ showInspector: true, tab: 'station' }))}
  {@render item('Recover grid', () => runCommand('recover-grid'))}
  {@render item('Export…', () => (dialogs.open = 'export-selection'))}
  {@render item(REVEAL_LABEL, () => project.active && reveal(project.active.source.path))}
  <hr />
  {@render item('Remove from the project', () => runCommand('remove'))}
</ContextMenu.Content>
