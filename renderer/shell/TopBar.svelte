<script lang="ts">
  import CircleQuestionMark from '@lucide/svelte/icons/circle-question-mark';
  import Moon from '@lucide/svelte/icons/moon';
  import PanelLeft from '@lucide/svelte/icons/panel-left';
  import PanelRight from '@lucide/svelte/icons/panel-right';
  import Plus from '@lucide/svelte/icons/plus';
  import Redo2 from '@lucide/svelte/icons/redo-2';
  import Share from '@lucide/svelte/icons/share';
  import Sun from '@lucide/svelte/icons/sun';
  import Undo2 from '@lucide/svelte/icons/undo-2';
  import Button from '../controls/Button.svelte';
  import IconButton from '../controls/IconButton.svelte';
  import PageSwitch from '../registration/PageSwitch.svelte';
  import { registration } from '../registration/state.svelte.ts';
  import { canRun, runCommand, whyNot } from '../state/commands.ts';
  import { feed } from '../state/feed.svelte.ts';
  import { desktop } from '../state/host.ts';
  import { layout } from '../state/layout.svelte.ts';
  import { project } from '../state/project.svelte.ts';
  import { settings } from '../state/settings.svelte.ts';
  import ToolBar from '../views/controls/ToolBar.svelte';
  import CommandButton from './CommandButton.svelte';
  import logo from '../../build/icon.svg';

  const { undo, redo } = $derived(feed.values);
</script>

<header class="row">
  <img src={logo} alt="" width="20" height="20" />
  <h1 class="truncate" title={project.entry?.path}>{project.entry?.name ?? 'Scanfold'}</h1>
  {#if project.entry?.untitled}
    <Button variant="quiet" onclick={() => runCommand('save-project')}>
      <span class="save">Save as project…</span>
    </Button>
  {/if}
  {#if !desktop}
    {#await import('./MenuBar.svelte') then { default: MenuBar }}<MenuBar />{/await}
  {/if}
  {#if project.active}<PageSwitch />{/if}
  <span class="grow"></span>
  {#if project.active && !registration.open}<div class="row toolbar"><ToolBar /></div>
    <span class="grow"></span>{/if}
  {#if project.entry}
    <CommandButton id="undo" icon={Undo2} label={undo ? `Undo ${undo}` : undefined} />
    <CommandButton id="redo" icon={Redo2} label={redo ? `Redo ${redo}` : undefined} />
    <span class="row panels">
      <span class="divider"></span>
      <CommandButton id="toggle-stations" icon={PanelLeft} aria-expanded={layout.current.showStations} />
      <CommandButton id="toggle-inspector" icon={PanelRight} aria-expanded={layout.current.showInspector} />
    </span>
  {/if}
  <CommandButton id="guide" icon={CircleQuestionMark} label="User guide" />
  <IconButton
    icon={settings.dark ? Sun : Moon}
    label={settings.dark ? 'Light theme' : 'Dark theme'}
    onclick={() => (settings.theme = settings.dark ? 'light' : 'dark')}
  />
  {#if project.entry}
    <span class="divider"></span>
    <span class="row">
      <Button
        icon={Plus}
        disabled={!canRun('import-files')}
        title={whyNot('import-files')}
        onclick={() => runCommand('import-files')}
      >
        Import
      </Button>
      <Button
        icon={Share}
        variant="primary"
        disabled={!canRun('export')}
        title={whyNot('export')}
        onclick={() => runCommand('export')}
      >
        Export
      </Button>
    </span>
  {/if}
</header>

<style>
  header {
    gap: 6px 2px;
    flex-wrap: wrap;
    justify-content: end;
    min-height: 40px;
    padding: 6px 8px 6px 12px;
    border-bottom: 1px solid var(--border);
  }
  .panels {
    gap: 2px;
  }
  h1 {
    max-width: 16vw;
    margin: 0 8px 0 6px;
    font-size: 13px;
  }
  /* The tools take a row of their own before anything else must. */
  @media (max-width: 1180px) {
    .toolbar {
      flex: 100%;
      justify-content: center;
      order: 1;
    }
    header {
      row-gap: 2px;
    }
  }
  .save {
    color: var(--accent);
  }
  .divider {
    height: 18px;
    margin: 0 6px;
    border-left: 1px solid var(--border-strong);
  }
</style>
