<script lang="ts">
  import type { LucideIcon } from '@lucide/svelte';
  import type { HTMLButtonAttributes } from 'svelte/elements';
  import { describeShortcut } from '../state/shortcuts.ts';

  interface Props extends HTMLButtonAttributes {
    icon: LucideIcon;
    label: string;
    /** Makes it a toggle. */
    pressed?: boolean;
    shortcut?: string;
    /** Why it would do nothing now. It is then disabled. */
    obstacle?: string;
  }

  let { icon: Icon, label, pressed, shortcut, obstacle, disabled, ...rest }: Props = $props();
  const title = $derived(shortcut ? `${label} (${describeShortcut(shortcut)})` : label);
</script>

<button
  type="button"
  aria-label={label}
  aria-pressed={pressed}
  title={obstacle ? `${label}\n${obstacle}` : title}
  disabled={disabled || !!obstacle}
  {...rest}
>
  <Icon size={15} strokeWidth={1.8} />
</button>

<style>
  button {
    display: inline-grid;
    flex: none;
    place-items: center;
    width: var(--control-height);
    height: var(--control-height);
    border-radius: var(--radius);
    color: var(--text-muted);
  }
  button:enabled:hover {
    background: var(--hover);
    color: var(--text);
  }
  button[aria-pressed='true'],
  button[aria-pressed='true']:enabled:hover {
    background: var(--accent-soft);
    color: var(--accent);
  }
</style>
