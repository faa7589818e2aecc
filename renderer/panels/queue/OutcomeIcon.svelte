<script lang="ts">
  import Ban from '@lucide/svelte/icons/ban';
  import CircleAlert from '@lucide/svelte/icons/circle-alert';
  import CircleCheck from '@lucide/svelte/icons/circle-check';
  import CircleDashed from '@lucide/svelte/icons/circle-dashed';
  import CircleDot from '@lucide/svelte/icons/circle-dot';
  import TriangleAlert from '@lucide/svelte/icons/triangle-alert';
  import type { QueuedOutput } from '../../../core/api/pure/state.ts';

  const LOOKS = {
    waiting: [CircleDashed, 'var(--text-muted)'],
    running: [CircleDot, 'var(--accent)'],
    done: [CircleCheck, 'var(--success)'],
    warned: [TriangleAlert, 'var(--warning)'],
    failed: [CircleAlert, 'var(--danger)'],
    cancelled: [Ban, 'var(--text-muted)'],
  } as const;

  let { output }: { output: QueuedOutput } = $props();
  const [Icon, color] = $derived(
    LOOKS[output.state === 'done' && output.warnings.length > 0 ? 'warned' : output.state],
  );
</script>

<Icon size={14} {color} />
