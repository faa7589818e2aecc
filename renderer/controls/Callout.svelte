<script lang="ts">
  import CircleAlert from '@lucide/svelte/icons/circle-alert';
  import Info from '@lucide/svelte/icons/info';
  import TriangleAlert from '@lucide/svelte/icons/triangle-alert';
  import type { Snippet } from 'svelte';

  const ICONS = { info: Info, warning: TriangleAlert, error: CircleAlert };

  let { tone, children }: { tone: keyof typeof ICONS; children: Snippet } = $props();
  const Icon = $derived(ICONS[tone]);
</script>

<div class={['callout', tone]}>
  <Icon size={14} />
  <div class="grow data">{@render children()}</div>
</div>

<style>
  .callout {
    display: flex;
    gap: 8px;
    min-width: 0;
  }
  .callout > :global(svg) {
    margin-top: 2px;
    color: var(--accent);
  }
  .warning > :global(svg) {
    color: var(--warning);
  }
  .error > :global(svg) {
    color: var(--danger);
  }
</style>
