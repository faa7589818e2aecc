<script lang="ts">
  import { counted } from '../../core/api/pure/words.ts';
  import type { Station } from '../../core/project/pure/station.ts';
  import Splitter from '../controls/Splitter.svelte';
  import { layout } from '../state/layout.svelte.ts';
  import { project } from '../state/project.svelte.ts';
  import PanoramaToolbar from '../views/controls/PanoramaToolbar.svelte';
  import SceneToolbar from '../views/controls/SceneToolbar.svelte';
  import UvToolbar from '../views/controls/UvToolbar.svelte';
  import PanoramaView from '../views/PanoramaView.svelte';
  import SceneView from '../views/SceneView.svelte';
  import UvView from '../views/UvView.svelte';
  import Pane from './Pane.svelte';
  import StationProblem from './StationProblem.svelte';

  let { station }: { station: Station } = $props();
  let width = $state(1);
  let height = $state(1);
  const { sceneShare, panoramaShare, maximised } = $derived(layout.current);
  const visible = $derived(project.stations.filter(({ visible }) => visible).length);
  const total = $derived(counted(project.stations.length, 'station'));
</script>

<div class="panes" bind:clientWidth={width} bind:clientHeight={height}>
  <Pane
    id="scene"
    title="3D"
    detail={visible < project.stations.length ? `${visible} of ${total}` : total}
    share={sceneShare}
    toolbar={SceneToolbar}
  >
    <SceneView />
  </Pane>
  {#if !maximised}
    <Splitter
      label="Height of the 3D view"
      axis="y"
      value={sceneShare}
      min={0.15}
      max={0.85}
      perPixel={1 / height}
      onchange={(sceneShare) => layout.set({ sceneShare })}
    />
  {/if}
  <div class={['flat', { hidden: maximised === 'scene' }]} style:flex-grow={maximised ? 1 : 1 - sceneShare}>
    <Pane id="panorama" title="Panorama" detail={station.name} share={panoramaShare} toolbar={PanoramaToolbar}>
      <PanoramaView />
      <StationProblem {station} />
    </Pane>
    {#if !maximised}
      <Splitter
        label="Width of the panorama"
        axis="x"
        value={panoramaShare}
        min={0.15}
        max={0.85}
        perPixel={1 / width}
        onchange={(panoramaShare) => layout.set({ panoramaShare })}
      />
    {/if}
    <Pane id="uv" title="UV mesh" detail={station.name} share={1 - panoramaShare} toolbar={UvToolbar}>
      <UvView />
      <StationProblem {station} brief={maximised !== 'uv'} />
    </Pane>
  </div>
</div>

<style>
  .panes,
  .flat {
    display: flex;
    flex: 1 1 0;
    min-height: 0;
  }
  .panes {
    flex-direction: column;
  }
  .hidden {
    display: none;
  }
</style>
