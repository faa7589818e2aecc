<script lang="ts">
  import type { LucideIcon } from '@lucide/svelte';
  import type { Snippet } from 'svelte';

  let { icon: Icon, title, children }: { icon: LucideIcon; title: string; children?: Snippet } = $props();
</script>

<div class="empty">
  <Icon size={26} strokeWidth={1.4} />
  <p class="title">{title}</p>
  {@render children?.()}
</div>

<style>
  .empty {
    display: flex;
    flex-direction: column;
    align-items: center;
    gap: 8px;
    max-width: 380px;
    height: 100%;
    margin: auto;
    padding: 12px 20px;
    overflow: auto;
    color: var(--text-muted);
    text-align: center;
    overflow-wrap: anywhere;
  }
  /* Centres like justify-content, but leaves the top within reach when there is too little room. */
  .empty::before,
  .empty::after {
    content: '';
    flex: 1;
  }
  .title {
    color: var(--text);
    font-size: 13px;
    font-weight: 550;
  }
  .empty :global(button.plain) {
    color: var(--text);
  }
</style>
