<script lang="ts" generics="Item extends { id: string | number }">
  import type { Snippet } from 'svelte';
  import type { HTMLAttributes } from 'svelte/elements';

  /** A scrolling list of rows of one height, of which only those in sight exist. */
  interface Props extends HTMLAttributes<HTMLDivElement> {
    items: readonly Item[];
    rowHeight: number;
    row: Snippet<[item: Item, position: number]>;
  }

  const SPARE_ROWS = 4;

  let { items, rowHeight, row, ...rest }: Props = $props();
  let element: HTMLDivElement;
  let scrolled = $state(0);
  let height = $state(0);
  const first = $derived(Math.max(0, Math.floor(scrolled / rowHeight) - SPARE_ROWS));
  const shown = $derived(items.slice(first, first + Math.ceil(height / rowHeight) + 2 * SPARE_ROWS));

  export function scrollTo(position: number): void {
    const top = position * rowHeight;
    element.scrollTop = Math.min(top, Math.max(element.scrollTop, top + rowHeight - element.clientHeight));
    scrolled = element.scrollTop;
  }

  export function focus(): void {
    element.focus();
  }
</script>

<div
  class="list"
  bind:this={element}
  bind:clientHeight={height}
  onscroll={() => (scrolled = element.scrollTop)}
  {...rest}
>
  <div
    class="rows"
    role="presentation"
    style:height="{items.length * rowHeight}px"
    style:padding-top="{Math.min(first, items.length) * rowHeight}px"
    style:grid-auto-rows="{rowHeight}px"
  >
    {#each shown as item, at (item.id)}{@render row(item, first + at)}{/each}
  </div>
</div>

<style>
  .list {
    flex: 1;
    min-height: 0;
    overflow: hidden auto;
    overflow-anchor: none;
  }
  .rows {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    align-content: start;
  }
</style>
