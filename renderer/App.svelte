<script lang="ts">
  import CircleAlert from '@lucide/svelte/icons/circle-alert';
  import Button from './controls/Button.svelte';
  import Empty from './controls/Empty.svelte';
  import Dialogs from './dialogs/Dialogs.svelte';
  import WithRegistration from './registration/WithRegistration.svelte';
  import DropZone from './shell/DropZone.svelte';
  import ReadOnlyBar from './shell/ReadOnlyBar.svelte';
  import StatusBar from './shell/StatusBar.svelte';
  import Toasts from './shell/Toasts.svelte';
  import TopBar from './shell/TopBar.svelte';
  import Welcome from './shell/Welcome.svelte';
  import WithQueue from './shell/WithQueue.svelte';
  import Workbench from './shell/Workbench.svelte';
  import { api, ofStation } from './state/api.ts';
  import { runCommand, runShortcut } from './state/commands.ts';
  import { dialogs } from './state/dialogs.svelte.ts';
  import { feed } from './state/feed.svelte.ts';
  import { desktop } from './state/host.ts';
  import { layout } from './state/layout.svelte.ts';
  import { send, toasts } from './state/notices.svelte.ts';
  import { project } from './state/project.svelte.ts';
  import { settings } from './state/settings.svelte.ts';

  const path = $derived(project.entry?.path);
  const activeId = $derived(project.active?.id);

  $effect(() => desktop?.onCommand(runCommand));
  $effect(() => void desktop?.setTheme(settings.theme));
  $effect.pre(() => {
    document.documentElement.dataset.theme = settings.dark ? 'dark' : 'light';
  });
  $effect(() => {
    // It only reorders the indexing, so nothing is lost if the project has closed meanwhile.
    if (path && activeId) api.stations[':id'].prefer.$post(ofStation(activeId)).catch(() => undefined);
  });

  // Nothing of one project follows the user into the next.
  $effect(() => {
    const left = path;
    return () => {
      toasts.forgetOwn();
      dialogs.open = dialogs.report = dialogs.photo = null;
      if (left) layout.set({ showQueue: false });
    };
  });

  /** Sources change while the user is in another program. */
  function checkSources(): void {
    if (path && feed.connected) void send(api.project.check.$post());
  }
</script>

<svelte:head><title>{project.entry ? `${project.entry.name} – Scanfold` : 'Scanfold'}</title></svelte:head>
<svelte:window onkeydown={runShortcut} onfocus={checkSources} />

<div class="window">
  <div>
    <TopBar />
    {#if project.entry?.readOnly}<ReadOnlyBar />{/if}
  </div>
  <main inert={feed.values.busy !== null}>
    <svelte:boundary onerror={(error) => console.error(error)}>
      {#if path}
        {#key path}<WithRegistration><Workbench /></WithRegistration>{/key}
      {:else if feed.connected}
        <WithQueue wanted={feed.values.batches.length > 0}><Welcome /></WithQueue>
      {/if}
      {#snippet failed(error)}
        <Empty icon={CircleAlert} title="The window ran into a fault">
          <p class="data">{String(error)}</p>
          <p>Your project is safe.</p>
          <Button onclick={() => location.reload()}>Reload the window</Button>
        </Empty>
      {/snippet}
    </svelte:boundary>
  </main>
  <StatusBar />
</div>
<Toasts />
<DropZone />
<Dialogs />

<style>
  .window {
    display: grid;
    grid-template: auto minmax(0, 1fr) auto / minmax(0, 1fr);
    height: 100%;
  }
</style>
