<script lang="ts">
  import Maximize2 from '@lucide/svelte/icons/maximize-2';
  import Minimize2 from '@lucide/svelte/icons/minimize-2';
  import type { Component, Snippet } from 'svelte';
  import PanelHeader from '../controls/PanelHeader.svelte';
  import { layout, type PaneId } from '../state/layout.svelte.ts';
  import CommandButton from './CommandButton.svelte';

  interface Props {
    id: PaneId;
    title: string;
    detail: string;
    /** Of the room that it divides with its neighbour. */
    share: number;
    hidden: boolean;
    toolbar: Component;
    children: Snippet;
  }

  let { id, title, detail, share, hidden, toolbar: Toolbar, children }: Props = $props();
  const maximised = $derived(layout.current.maximised === id);
</script>

<!-- A hidden pane stays mounted, so that it keeps its camera and its tiles. -->
<section aria-label={title} class={{ hidden }} style:flex-grow={100 * share}>
  <PanelHeader {title} {detail}>
    <Toolbar />
    <CommandButton
      id={`maximise-${id}`}
      icon={maximised ? Minimize2 : Maximize2}
      label={maximised ? 'Show all views' : undefined}
    />
  </PanelHeader>
  <div class="content">{@render children()}</div>
</section>

<style>
  section {
    display: flex;
    flex-basis: 0;
    flex-direction: column;
    min-width: 0;
    min-height: 0;
    container-type: inline-size;
  }
  @container (max-width: 180px) {
    section > :global(.header) {
      --control-height: 21px;
    }
  }
  .hidden {
    display: none;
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
