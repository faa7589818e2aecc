<script lang="ts">
  import { settings } from '../../state/settings.svelte.ts';
  import { views } from '../state.svelte.ts';
  import { placeRows } from './readout.ts';
</script>

<p class="row">
  {#each views.cursor ? placeRows(views.cursor, settings.unit, 3) : [] as [caption, text] (caption)}
    <span><span class="muted">{caption}</span> {text}</span>
  {/each}
</p>

<style>
  p {
    gap: 14px;
    overflow: hidden;
    white-space: nowrap;
  }
</style>
