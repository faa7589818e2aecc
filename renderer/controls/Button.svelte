<script lang="ts">
  import type { LucideIcon } from '@lucide/svelte';
  import type { HTMLButtonAttributes } from 'svelte/elements';

  interface Props extends HTMLButtonAttributes {
    icon?: LucideIcon;
    variant?: 'plain' | 'primary' | 'quiet';
  }

  let { icon: Icon, variant = 'plain', children, ...rest }: Props = $props();
</script>

<button type="button" class={variant} {...rest}>
  {#if Icon}<Icon size={14} />{/if}
  {@render children?.()}
</button>

<style>
  button {
    display: inline-flex;
    flex: none;
    align-items: center;
    justify-content: center;
    gap: 6px;
    height: var(--control-height);
    padding: 0 10px;
    border: 1px solid transparent;
    border-radius: var(--radius);
    font-weight: 500;
    white-space: nowrap;
  }
  .plain {
    border-color: var(--border-strong);
    background-color: var(--surface-raised);
  }
  .primary {
    background-color: var(--accent-fill);
    color: var(--on-accent);
  }
  .primary:focus-visible {
    outline-offset: 1px;
  }
  .quiet {
    padding: 0 7px;
  }
  button:enabled:hover {
    background-image: linear-gradient(var(--hover), var(--hover));
  }
  button:enabled:active {
    background-image: linear-gradient(var(--pressed), var(--pressed));
  }
</style>
