<script lang="ts">
  import Canvas from './Canvas.svelte';
  import { uvContent } from './data/station-styles.ts';
  import { site } from './data/pyramids.svelte.ts';
  import { FlatView } from './flat/flat-view.ts';

  let view = $state.raw<FlatView>();
  const content = $derived(site.active && uvContent(site.active));

  $effect(() => view?.show(content));
</script>

<Canvas name="uv" type={FlatView} bind:view />
