<script lang="ts">
  import { project } from '../../state/project.svelte.ts';
  import { stationColor } from '../data/station-styles.ts';
  import { mounted } from '../mounted.ts';
  import type { Marker } from '../scene/markers.ts';
  import { views } from '../state.svelte.ts';

  let { markers }: { markers: Marker[] } = $props();

  /** A click without a count comes from the keyboard, which has no double click. */
  function choose(id: number, { detail }: MouseEvent): void {
    project.activate(id);
    if (detail === 1) return;
    views.standing = id;
    mounted.scene?.focus();
  }
</script>

{#each markers as { id, name, at, named } (id)}
  <button
    class:active={id === project.active?.id}
    class:idle={views.tool !== 'navigate'}
    style:translate="{Math.round(at[0])}px {Math.round(at[1])}px"
    style:background={views.byStation ? stationColor(id) : undefined}
    aria-label="Look around from {name}"
    title="Double-click to look around from here"
    tabindex={id === project.active?.id ? 0 : -1}
    onclick={(event) => choose(id, event)}
  >
    {#if named}<span class="truncate">{name}</span>{/if}
  </button>
{/each}

<style>
  button {
    position: absolute;
    top: -6px;
    left: -6px;
    width: 12px;
    height: 12px;
    border: 2px solid #fff;
    border-radius: 50%;
    background: #30343c;
    box-shadow: 0 1px 4px rgb(0 0 0 / 60%);
    cursor: pointer;
    pointer-events: auto;
  }
  button:focus-visible {
    outline-offset: 2px;
  }
  .idle {
    pointer-events: none;
  }
  span {
    position: absolute;
    bottom: 14px;
    left: 50%;
    max-width: 160px;
    padding: 1px 6px;
    border-radius: 4px;
    background: rgb(18 20 24 / 84%);
    color: #fff;
    font-size: var(--font-small);
    font-weight: 500;
    translate: -50%;
  }
  .active,
  .active span {
    z-index: 1;
    background: var(--accent-fill);
  }
</style>
