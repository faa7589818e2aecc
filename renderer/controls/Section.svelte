<script lang="ts">
  import ChevronDown from '@lucide/svelte/icons/chevron-down';
  import ChevronRight from '@lucide/svelte/icons/chevron-right';
  import type { Snippet } from 'svelte';
  import { remembered } from '../state/settings.svelte.ts';

  interface Props {
    title: string;
    /** Until the user says otherwise. */
    closed?: boolean;
    actions?: Snippet;
    children: Snippet;
  }

  let { title, closed = false, actions, children }: Props = $props();
  const open = $derived(remembered(`section ${title}`, !closed));
</script>

<section>
  <header class="row">
    <h3 class="grow">
      <button class="row" aria-expanded={open.value} onclick={() => (open.value = !open.value)}>
        {#if open.value}<ChevronDown size={12} />{:else}<ChevronRight size={12} />{/if}
        {title}
      </button>
    </h3>
    {@render actions?.()}
  </header>
  {#if open.value}<div class="body">{@render children()}</div>{/if}
</section>

<style>
  section {
    border-bottom: 1px solid var(--border);
  }
  header {
    gap: 2px;
    padding-right: 6px;
  }
  button {
    gap: 4px;
    width: 100%;
    height: 32px;
    padding-left: 8px;
  }
  button > :global(svg) {
    color: var(--text-muted);
  }
  .body {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 6px;
    padding: 0 12px 12px;
  }
</style>
