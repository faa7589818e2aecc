<script lang="ts">
  import FilePlus from '@lucide/svelte/icons/file-plus';
  import FolderPlus from '@lucide/svelte/icons/folder-plus';
  import ScanLine from '@lucide/svelte/icons/scan-line';
  import { FORMAT_NAMES } from '../../core/formats/table.ts';
  import Button from '../controls/Button.svelte';
  import Empty from '../controls/Empty.svelte';
  import Progress from '../controls/Progress.svelte';
  import Splitter from '../controls/Splitter.svelte';
  import Inspector from '../panels/inspector/Inspector.svelte';
  import StationsPanel from '../panels/stations/StationsPanel.svelte';
  import { runCommand } from '../state/commands.ts';
  import { feed } from '../state/feed.svelte.ts';
  import { desktop } from '../state/host.ts';
  import { layout } from '../state/layout.svelte.ts';
  import { project } from '../state/project.svelte.ts';
  import ViewPanes from './ViewPanes.svelte';
  import WithQueue from './WithQueue.svelte';

  const { stationsWidth, inspectorWidth, showStations, showInspector } = $derived(layout.current);
  const [activity] = $derived(feed.values.activities);
</script>

<div class="workbench">
  {#if showStations && project.active}
    <div class="side" style:width="{stationsWidth}px"><StationsPanel /></div>
    <Splitter
      label="Width of the stations panel"
      axis="x"
      value={stationsWidth}
      min={200}
      max={520}
      perPixel={1}
      onchange={(stationsWidth) => layout.set({ stationsWidth })}
    />
  {/if}
  <WithQueue>
    {#if project.active}
      <ViewPanes station={project.active} />
    {:else if activity}
      <Empty icon={ScanLine} title="{activity.label}…">
        <Progress label="Progress" fraction={activity.fraction} />
      </Empty>
    {:else}
      <Empty icon={ScanLine} title="No stations yet">
        <p>
          {desktop ? 'Drop' : 'Import'}
          {FORMAT_NAMES} files, image stacks, or a whole folder. They stay where they are and are never changed.
        </p>
        <div class="row">
          <Button variant="primary" icon={FilePlus} onclick={() => runCommand('import-files')}>Import files</Button>
          <Button icon={FolderPlus} onclick={() => runCommand('import-folder')}>Import a folder</Button>
        </div>
      </Empty>
    {/if}
  </WithQueue>
  {#if showInspector && project.active}
    <Splitter
      label="Width of the inspector"
      axis="x"
      value={inspectorWidth}
      min={260}
      max={560}
      perPixel={-1}
      onchange={(inspectorWidth) => layout.set({ inspectorWidth })}
    />
    <div class="side" style:width="{inspectorWidth}px"><Inspector station={project.active} /></div>
  {/if}
</div>

<style>
  .workbench {
    display: flex;
    height: 100%;
    background: var(--surface);
  }
  .side {
    flex: none;
    max-width: 29%;
  }
</style>
