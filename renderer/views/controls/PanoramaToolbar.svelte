<script lang="ts">
  import { site } from '../data/pyramids.svelte.ts';
  import ViewButtons from './ViewButtons.svelte';
</script>

<ViewButtons name="panorama" disabled={!site.active?.pyramid.grid} />
