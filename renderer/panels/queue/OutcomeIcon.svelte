<script lang="ts">
  import { Ban, CircleAlert, CircleCheck, CircleDashed, CircleDot, TriangleAlert } from '@lucide/svelte';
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
