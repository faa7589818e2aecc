<script lang="ts">
  import type { Snippet } from 'svelte';
  import PanelHeader from '../controls/PanelHeader.svelte';

  interface Props {
    title: string;
    detail?: string;
    tools?: Snippet;
    /** Controls between the header and the picture. */
    bar?: Snippet;
    children: Snippet;
  }

  let { title, detail, tools, bar, children }: Props = $props();
</script>

<section aria-label={title}>
  <PanelHeader {title} {detail}>{@render tools?.()}</PanelHeader>
  {#if bar}<div class="bar row wrap">{@render bar()}</div>{/if}
  <div class="content">{@render children()}</div>
</section>

<style>
  section {
    display: flex;
    flex: 1 1 0;
    flex-direction: column;
    min-width: 0;
    min-height: 0;
  }
  section + :global(section) {
    border-left: 1px solid var(--border);
  }
  .bar {
    flex: none;
    gap: 6px 10px;
    padding: 6px 8px 6px 12px;
    border-bottom: 1px solid var(--border);
  }
  .content {
    position: relative;
    flex: 1;
    min-height: 0;
    overflow: hidden;
    background: var(--canvas);
    isolation: isolate;
  }
</style>
