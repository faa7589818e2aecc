<script lang="ts">
  import X from '@lucide/svelte/icons/x';
  import Button from '../controls/Button.svelte';
  import Callout from '../controls/Callout.svelte';
  import IconButton from '../controls/IconButton.svelte';
  import Message from '../controls/Message.svelte';
  import { toasts } from '../state/notices.svelte.ts';

  const INFO_MILLISECONDS = 9000;
  const MAX_SHOWN = 4;

  const shown = $derived(toasts.list.slice(-MAX_SHOWN));
  /** Warnings and errors stay until they are dismissed. */
  const passing = $derived(toasts.list.find(({ tone }) => tone === 'info')?.id);
  let held = $state(false);

  $effect(() => {
    if (!passing || held) return;
    const timer = setTimeout(() => toasts.dismiss(passing), INFO_MILLISECONDS);
    return () => clearTimeout(timer);
  });
</script>

<div
  class="toasts"
  role="log"
  aria-label="Messages"
  onpointerenter={() => (held = true)}
  onpointerleave={() => (held = false)}
>
  {#each shown as { id, tone, text, lines, action } (id)}
    <div class="toast">
      <div class="grow text">
        <Callout {tone}>
          {#if tone === 'info'}{text}{:else}<Message {text} />{/if}
          {#if lines.length > 0}
            <!-- svelte-ignore a11y_no_noninteractive_tabindex (What scrolls must be within reach of the keyboard.) -->
            <ul class="muted" tabindex="0">
              {#each lines as line, at (at)}<li><Message text={line} /></li>{/each}
            </ul>
          {/if}
        </Callout>
      </div>
      {#if action}<Button onclick={() => (toasts.dismiss(id), action.run())}>{action.label}</Button>{/if}
      <IconButton icon={X} label="Dismiss" onclick={() => toasts.dismiss(id)} />
    </div>
  {/each}
</div>

<style>
  .toasts {
    position: fixed;
    z-index: 10;
    right: 12px;
    bottom: 38px;
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 6px;
    width: 380px;
  }
  .toast {
    display: flex;
    gap: 4px;
    padding: 6px 6px 6px 12px;
    border: 1px solid var(--border-strong);
    border-radius: 8px;
    background: var(--surface-raised);
    box-shadow: var(--shadow);
  }
  .text {
    padding: 4px 0;
  }
  ul {
    display: grid;
    gap: 4px;
    max-height: 130px;
    margin-top: 4px;
    overflow: auto;
  }
</style>
