<script lang="ts">
  import EyeOff from '@lucide/svelte/icons/eye-off';
  import Empty from '../controls/Empty.svelte';
  import { project } from '../state/project.svelte.ts';
  import Canvas from './Canvas.svelte';
  import Axes from './controls/Axes.svelte';
  import StationMarkers from './controls/StationMarkers.svelte';
  import ToolHint from './controls/ToolHint.svelte';
  import { followState } from './data/follow.svelte.ts';
  import { sceneStyle, stationColor } from './data/station-styles.ts';
  import { site } from './data/pyramids.svelte.ts';
  import { savedViews } from './saved-views.svelte.ts';
  import { setUpsOf, type Marker } from './scene/markers.ts';
  import { SceneView } from './scene/scene-view.ts';
  import { views } from './state.svelte.ts';
  import { windowKey } from './tools/pointing.ts';

  let view = $state.raw<SceneView>();
  let markers = $state.raw<Marker[]>([]);

  followState();
  savedViews.follow();

  $effect(() => {
    if (view) view.onMarkers = (placed) => (markers = placed);
  });
  $effect(() => {
    const { display, clip, orthographic, standing, photo } = views;
    view?.show({ stationStyles: site.visible.map(sceneStyle), display, clip, orthographic, standing, photo });
  });
  $effect(() => view?.setStations(setUpsOf(site.visible, project.active?.id), site.active?.id));
  $effect(() => {
    const listed = views.byStation ? site.visible : [];
    view?.setSwatches(listed.map(({ id, station }) => ({ name: station.name, color: stationColor(id) })));
  });
</script>

<svelte:window onkeydown={windowKey} />

<Canvas name="scene" type={SceneView} bind:view>
  {#if project.stations.length > 0 && !project.stations.some(({ visible }) => visible)}
    <Empty icon={EyeOff} title="No station is visible">
      <p>Click the eye beside a station to show it here.</p>
    </Empty>
  {/if}
  <StationMarkers {markers} />
  {#if site.visible.length > 0}<Axes />{/if}
  <ToolHint />
</Canvas>
