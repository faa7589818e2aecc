<script lang="ts">
  import Canvas from './Canvas.svelte';
  import NoGrid from './controls/NoGrid.svelte';
  import { cellStyle } from './data/station-styles.ts';
  import { site } from './data/pyramids.svelte.ts';
  import { FlatView } from './flat/flat-view.ts';

  let view = $state.raw<FlatView>();

  $effect(() =>
    view?.show(site.active?.pyramid.grid ? { stationStyle: cellStyle(site.active), shows: 'cells' } : null),
  );
</script>

<Canvas name="panorama" type={FlatView} bind:view>
  {#if site.active && !site.active.pyramid.grid}<NoGrid title="No panorama" pyramid={site.active.pyramid} />{/if}
</Canvas>
