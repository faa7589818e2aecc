<script lang="ts">
  import type { Station } from '../../../core/project/pure/station.ts';
  import Button from '../../controls/Button.svelte';
  import { relink } from '../../state/actions.ts';

  let { station }: { station: Station } = $props();
</script>

<div class="row wrap">
  <Button onclick={() => relink(station, 'file')}>Relink…</Button>
  <Button onclick={() => relink(station, 'folder')}>Search a folder…</Button>
</div>
