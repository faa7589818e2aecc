<script lang="ts">
  import { COMMANDS, MENUS } from '../../core/api/pure/commands.ts';
  import Button from '../controls/Button.svelte';
  import Dialog from '../controls/Dialog.svelte';
  import { dialogs } from '../state/dialogs.svelte.ts';
  import { describeShortcut } from '../state/shortcuts.ts';

  let { onclose }: { onclose(): void } = $props();

  const GROUPS = [
    {
      title: 'Mouse in 3D',
      rows: [
        ['Orbit, or look around', 'Drag'],
        ['Pan', 'Right, middle or Shift+drag'],
        ['Zoom to the pointer', 'Wheel'],
        ['Move closer', 'Double-click'],
        ['Orbit while selecting', 'Alt+drag'],
        ['Keep a point', 'Click'],
        ['Move an end of a measurement', 'Drag it'],
        ['Stand at a station', 'Double-click its marker'],
        ['Look along an axis', 'Click its end'],
      ],
    },
    {
      title: 'Mouse in the panorama and uv mesh',
      rows: [
        ['Pan', 'Drag'],
        ['Pan while selecting', 'Right or middle drag'],
        ['Zoom', 'Wheel or double-click'],
        ['Add to the selection', 'Shift+drag'],
      ],
    },
    {
      title: 'Keys in a view',
      rows: [
        ['Move', 'Arrows'],
        ['Zoom', '+ −'],
        ['Pick a point', 'Space'],
        ['Hide the selected points', 'Delete'],
        ['Lock a distance to an axis', 'X Y Z'],
        ['End a tool, or step back', 'Esc'],
      ],
    },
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

<Dialog title="Mouse and keyboard" width={960} {onclose}>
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
  {#snippet footer()}<Button onclick={() => (dialogs.open = 'guide')}>User guide</Button>{/snippet}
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
