<script lang="ts">
  import { counted } from '../../core/api/pure/words.ts';
  import type { Station } from '../../core/project/pure/station.ts';
  import Splitter from '../controls/Splitter.svelte';
  import { layout } from '../state/layout.svelte.ts';
  import { project } from '../state/project.svelte.ts';
  import NoGrid from '../views/controls/NoGrid.svelte';
  import PanoramaToolbar from '../views/controls/PanoramaToolbar.svelte';
  import SceneToolbar from '../views/controls/SceneToolbar.svelte';
  import UvToolbar from '../views/controls/UvToolbar.svelte';
  import { isBlank } from '../views/data/station-styles.ts';
  import PanoramaView from '../views/PanoramaView.svelte';
  import SceneView from '../views/SceneView.svelte';
  import UvView from '../views/UvView.svelte';
  import Pane from './Pane.svelte';
  import StationProblem from './StationProblem.svelte';

  let { station }: { station: Station } = $props();
  let width = $state(1);
  let height = $state(1);
  const { sceneShare, panoramaShare, maximised } = $derived(layout.current);
  /** A pane with nothing to show gives up its space, even if it is maximised. */
  const filled = $derived(['scene', ...(['panorama', 'uv'] as const).filter((pane) => !isBlank(pane))]);
  const shown = $derived(maximised && filled.includes(maximised) ? [maximised] : filled);
  const [scene, panorama, uv] = $derived(['scene', 'panorama', 'uv'].map((pane) => shown.includes(pane)));
  const visible = $derived(project.stations.filter(({ visible }) => visible).length);
  const total = $derived(counted(project.stations.length, 'station'));
</script>

<div class="panes" bind:clientWidth={width} bind:clientHeight={height}>
  <Pane
    id="scene"
    title="3D"
    detail={visible < project.stations.length ? `${visible} of ${total}` : total}
    share={sceneShare}
    hidden={!scene}
    toolbar={SceneToolbar}
  >
    <SceneView />
  </Pane>
  {#if scene && (panorama || uv)}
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
  <div class={['flat', { hidden: !panorama && !uv }]} style:flex-grow={100 * (1 - sceneShare)}>
    <Pane
      id="panorama"
      title="Panorama"
      detail={station.name}
      share={panoramaShare}
      hidden={!panorama}
      toolbar={PanoramaToolbar}
    >
      <PanoramaView />
      <StationProblem {station} />
    </Pane>
    {#if panorama && uv}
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
    <Pane id="uv" title="UV mesh" detail={station.name} share={1 - panoramaShare} hidden={!uv} toolbar={UvToolbar}>
      <UvView />
      <StationProblem {station} brief={panorama} />
    </Pane>
  </div>
  {#if !filled.includes('panorama')}<NoGrid {station} />{/if}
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
