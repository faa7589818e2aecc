<script lang="ts" generics="Made extends View">
  import MonitorX from '@lucide/svelte/icons/monitor-x';
  import { untrack, type Snippet } from 'svelte';
  import Empty from '../controls/Empty.svelte';
  import { site } from './data/pyramids.svelte.ts';
  import { VIEW_TITLES, mounted, type ViewName } from './mounted.ts';
  import { currentAnnotations } from './overlay/annotations.ts';
  import type { View } from './stage/view.ts';
  import { views } from './state.svelte.ts';

  interface Props {
    name: ViewName;
    type: new (host: HTMLElement, onGraphics: (working: boolean) => void) => Made;
    view: Made | undefined;
    /** Lies over the picture. */
    children?: Snippet;
  }

  let { name, type, view = $bindable(), children }: Props = $props();
  let working = $state(true);

  function mount(host: HTMLElement): () => void {
    const made = untrack(() => new type(host, (now) => (working = now)));
    Object.assign(mounted, { [name]: (view = made) });
    return () => {
      if (Object.is(mounted[name], made)) mounted[name] = undefined;
      made.dispose();
    };
  }

  $effect(() => view?.setWaiting(site.pending));
  $effect(() => {
    // The outlines of these are painted with the annotations.
    void [views.selection, views.tool, views.brushRadius];
    view?.setAnnotations(currentAnnotations());
  });
</script>

<div class="view">
  <!-- svelte-ignore a11y_no_noninteractive_tabindex -->
  <div
    class="stage"
    class:aiming={views.tool !== 'navigate'}
    role="application"
    tabindex="0"
    aria-label="{VIEW_TITLES[name]} view"
    aria-describedby="{name}-keys"
    {@attach mount}
  ></div>
  <div class="over">
    <p id="{name}-keys" hidden>Arrow keys move, plus and minus zoom, and the space bar picks a point.</p>
    {#if working}
      {@render children?.()}
    {:else}
      <Empty icon={MonitorX} title="The graphics card is not answering">
        <p>The view comes back by itself as soon as WebGL 2 is available.</p>
      </Empty>
    {/if}
  </div>
</div>

<style>
  .view,
  .stage,
  .over,
  .stage :global(canvas) {
    position: absolute;
    inset: 0;
    width: 100%;
    height: 100%;
  }
  .view {
    overflow: hidden;
  }
  .stage {
    background: var(--backdrop);
    outline: none;
    touch-action: none;
  }
  .aiming {
    cursor: crosshair;
  }
  .over {
    pointer-events: none;
  }
  .over :global(.empty) {
    max-width: none;
    background: var(--canvas);
  }
  .stage:focus-visible + .over {
    outline: 1px solid var(--accent);
    outline-offset: -1px;
  }
</style>
