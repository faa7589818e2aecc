<script lang="ts">
  import type { Snippet } from 'svelte';

  interface Props {
    title: string;
    detail?: string;
    children?: Snippet;
  }

  let { title, detail, children }: Props = $props();
</script>

<div class="header row">
  <h2>{title}</h2>
  <span class="grow muted truncate">{detail}</span>
  {@render children?.()}
</div>

<style>
  .header {
    flex: none;
    gap: 0;
    height: 32px;
    padding: 0 3px 0 12px;
    border-bottom: 1px solid var(--border);
    background: var(--surface);
    white-space: nowrap;
  }
  span {
    margin: 0 8px;
  }
</style>
