<script lang="ts">
  import Grid2x2X from '@lucide/svelte/icons/grid-2x2-x';
  import type { Pyramid } from '../../../core/project/tiles/pure/summary.ts';
  import Empty from '../../controls/Empty.svelte';

  let { title, pyramid }: { title: string; pyramid: Pyramid } = $props();
  const reason = $derived(pyramid.header.gridlessReason ?? 'the file stores no row and column for its points');
</script>

<Empty icon={Grid2x2X} {title}>
  <p>This station has no grid: {reason}.</p>
</Empty>
