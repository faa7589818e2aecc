<script lang="ts">
  import Select from '../../controls/Select.svelte';
  import { mappedTextures, uvContent } from '../data/station-styles.ts';
  import { site } from '../data/pyramids.svelte.ts';
  import { views } from '../state.svelte.ts';
  import ViewButtons from './ViewButtons.svelte';

  const shows = $derived(site.active && uvContent(site.active)?.shows);
  const options = $derived(
    (site.active ? mappedTextures(site.active) : []).map((value) => ({
      value,
      label: site.active?.pyramid.surface?.textures[value]?.name ?? 'No texture',
    })),
  );
</script>

{#if options.length > 1}
  <span class="row">
    <Select label="Texture" {options} bind:value={() => Number(shows), (number) => (views.texture = number)} />
  </span>
{/if}
<ViewButtons name="uv" obstacle={site.active ? undefined : 'The station is not indexed'} />

<style>
  span {
    max-width: 160px;
    margin-right: 6px;
  }
</style>
