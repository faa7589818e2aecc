<script lang="ts">
  import type { Snippet } from 'svelte';

  /** Scrolls under its headings. Cells of the class `number` or `actions` stand to the right. */
  let { label, head, children }: { label: string; head: Snippet; children: Snippet } = $props();
</script>

<div>
  <table aria-label={label}>
    <thead><tr>{@render head()}</tr></thead>
    <tbody>{@render children()}</tbody>
  </table>
</div>

<style>
  div {
    --control-height: 24px;
    flex: 1;
    min-height: 0;
    overflow: auto;
    scroll-padding-top: 28px;
  }
  table {
    width: 100%;
    border-spacing: 0;
  }
  table :global(:is(th, td)) {
    height: 28px;
    padding: 0 12px;
    border-bottom: 1px solid var(--border);
    text-align: start;
    white-space: nowrap;
  }
  thead :global(th) {
    position: sticky;
    z-index: 1;
    top: 0;
    background: var(--surface);
    color: var(--text-muted);
    font-weight: 500;
  }
  table :global(.name) {
    max-width: 200px;
    overflow: hidden;
    text-overflow: ellipsis;
  }
  table :global(:is(.number, .actions)) {
    text-align: end;
  }
  table :global(.actions) {
    padding-right: 6px;
  }
  table :global(.actions button) {
    vertical-align: middle;
  }
  tbody :global(tr:hover) {
    background: var(--hover);
  }
  tbody :global(tr.chosen) {
    background: var(--accent-soft);
  }
</style>
