<script lang="ts">
  import { COMMANDS, MENUS } from '../../core/api/pure/commands.ts';
  import Dialog from '../controls/Dialog.svelte';
  import { describeShortcut } from '../state/shortcuts.ts';

  let { onclose }: { onclose(): void } = $props();

  const GROUPS = [
    ...MENUS.map((title) => ({
      title,
      rows: COMMANDS.flatMap(({ menu, label, shortcut }) =>
        menu === title && shortcut ? [[label.replace('…', ''), describeShortcut(shortcut)]] : [],
      ),
    })),
    {
      title: 'Stations panel',
      rows: [
        ['Select', '↑ ↓'],
        ['Select a range', 'Shift+↑ ↓'],
        ['Show or Hide', 'Space'],
        ['Remove', 'Delete'],
      ],
    },
  ];
</script>

<Dialog title="Keyboard shortcuts" width={880} {onclose}>
  <div class="columns">
    {#each GROUPS as { title, rows } (title)}
      <section>
        <h3>{title}</h3>
        <ul>
          {#each rows as [label, keys] (label)}<li class="row">
              <span class="grow">{label}</span><kbd>{keys}</kbd>
            </li>{/each}
        </ul>
      </section>
    {/each}
  </div>
</Dialog>

<style>
  .columns {
    columns: 3;
    column-gap: 32px;
  }
  section {
    padding-bottom: 16px;
    break-inside: avoid;
  }
  h3 {
    margin-bottom: 4px;
    padding-bottom: 4px;
    border-bottom: 1px solid var(--border);
  }
  li {
    min-height: 22px;
  }
</style>
