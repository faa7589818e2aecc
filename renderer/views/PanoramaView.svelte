<script lang="ts">
  import { subtract } from '../../core/scan/pose.ts';
  import Canvas from './Canvas.svelte';
  import { loadRecord } from './data/client.ts';
  import { site } from './data/pyramids.svelte.ts';
  import { sight } from './data/sight.svelte.ts';
  import { cellStyle } from './data/station-styles.ts';
  import { bearingsOf, probesOf, rimOf } from './flat/bearings.ts';
  import { FlatView } from './flat/flat-view.ts';
  import { scannerPosition } from './scene/markers.ts';
  import { views } from './state.svelte.ts';

  let view = $state.raw<FlatView>();
  let placeOf = $state.raw<ReturnType<typeof bearingsOf>>(null);
  const [station, pyramid] = $derived([site.active?.id, site.active?.pyramid]);
  const scanner = $derived(pyramid?.grid && scannerPosition(pyramid));

  $effect(() =>
    view?.show(site.active?.pyramid.grid ? { stationStyle: cellStyle(site.active), shows: 'cells' } : null),
  );
  $effect(() => {
    placeOf = null;
    if (!station || !pyramid || !scanner) return;
    const asked = pyramid;
    void Promise.all(probesOf(asked).map((cell) => loadRecord({ station, stamp: asked.stamp }, cell))).then(
      (records) => {
        if (asked === site.active?.pyramid)
          placeOf = bearingsOf(
            asked,
            records.flatMap((record) => record ?? []),
          );
      },
    );
  });
  $effect(() => {
    const { gaze } = sight;
    if (!gaze || !placeOf || !scanner) view?.setFootprint(null);
    else if (views.standing === station) view?.setFootprint({ outline: rimOf(gaze).map(placeOf), middle: null });
    else view?.setFootprint({ outline: [], middle: gaze.middle && placeOf(subtract(gaze.middle, scanner)) });
  });
</script>

<Canvas name="panorama" type={FlatView} bind:view />
