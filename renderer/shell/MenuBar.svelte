<script lang="ts">
  import { Menubar } from 'bits-ui';
  import { COMMANDS, MENUS } from '../../core/api/pure/commands.ts';
  import { canRun, runCommand, whyNot } from '../state/commands.ts';
  import { describeShortcut } from '../state/shortcuts.ts';
  import { afterClosing } from './menu.ts';

  const chosen = afterClosing();
</script>

<nav aria-label="Menus">
  <Menubar.Root class="row">
    {#each MENUS as menu (menu)}
      <Menubar.Menu>
        <Menubar.Trigger>{menu}</Menubar.Trigger>
        <Menubar.Content class="menu" align="start" sideOffset={4} preventScroll={false} onCloseAutoFocus={chosen.run}>
          {#each COMMANDS.filter((command) => command.menu === menu) as { id, label, shortcut, separated } (id)}
            {#if separated}<hr />{/if}
            <Menubar.Item disabled={!canRun(id)} title={whyNot(id)} onSelect={() => chosen.set(() => runCommand(id))}>
              {label}
              {#if shortcut}<kbd>{describeShortcut(shortcut)}</kbd>{/if}
            </Menubar.Item>
          {/each}
        </Menubar.Content>
      </Menubar.Menu>
    {/each}
  </Menubar.Root>
</nav>

<style>
  nav :global(.row) {
    gap: 0;
  }
  nav :global([data-menubar-trigger]) {
    height: var(--control-height);
    padding: 0 9px;
    border-radius: var(--radius);
  }
  nav :global([data-menubar-trigger]:is(:hover, [data-state='open'])) {
    background: var(--hover);
  }
</style>
