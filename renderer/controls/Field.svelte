<script lang="ts">
  import type { Snippet } from 'svelte';

  /** A caption beside controls, which carry their own accessible names. */
  let { label, title, children }: { label: string; title?: string; children: Snippet } = $props();
</script>

<div class="field" {title}>
  <span class="muted truncate">{label}</span>
  <div class="row">{@render children()}</div>
</div>

<style>
  .field {
    display: grid;
    grid-template-columns: var(--caption-width, 84px) minmax(0, 1fr);
    align-items: center;
    gap: 8px;
    min-height: var(--control-height);
  }
</style>
