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
    flex-wrap: wrap;
    justify-content: end;
    min-height: 32px;
    padding: 2px 3px 2px 12px;
    border-bottom: 1px solid var(--border);
    background: var(--surface);
    white-space: nowrap;
  }
  span {
    padding-left: 8px;
  }
</style>
