<script lang="ts">
  import Slider from '../../controls/Slider.svelte';
  import { site } from '../data/pyramids.svelte.ts';
  import { views } from '../state.svelte.ts';
  import ViewButtons from './ViewButtons.svelte';
</script>

{#if views.tool === 'brush'}
  <span class="row muted">Brush <Slider label="Brush size" min={2} max={80} bind:value={views.brushRadius} /></span>
{/if}
<ViewButtons name="panorama" obstacle={site.active ? undefined : 'The station is not indexed'} />

<style>
  span {
    width: 130px;
    margin-right: 8px;
  }
</style>
