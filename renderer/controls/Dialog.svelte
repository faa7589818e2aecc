<script lang="ts">
  import X from '@lucide/svelte/icons/x';
  import type { Snippet } from 'svelte';
  import IconButton from './IconButton.svelte';

  interface Props {
    title: string;
    /** Pixels, as far as the window allows. Without a height it fits its content. */
    width: number;
    height?: number;
    /** The content goes right up to the edges. */
    flush?: boolean;
    onclose(): void;
    children: Snippet;
    footer?: Snippet;
  }

  let { title, width, height, flush = false, onclose, children, footer }: Props = $props();
  const id = $props.id();

  function show(dialog: HTMLDialogElement): () => void {
    const opener = document.activeElement;
    dialog.showModal();
    (dialog.querySelector<HTMLElement>('[data-focus]') ?? dialog).focus();
    return () => opener instanceof HTMLElement && opener.focus();
  }
</script>

<dialog
  tabindex="-1"
  aria-labelledby={id}
  style:width="{width}px"
  style:height={height && `${height}px`}
  {onclose}
  {@attach show}
>
  <header class="row">
    <h2 {id} class="grow truncate">{title}</h2>
    <IconButton icon={X} label="Close" onclick={onclose} />
  </header>
  <div class={['body', { flush }]}>{@render children()}</div>
  {#if footer}<footer class="row">{@render footer()}</footer>{/if}
</dialog>

<style>
  dialog {
    max-width: calc(100vw - 32px);
    max-height: calc(100vh - 32px);
    margin: auto;
    padding: 0;
    overflow: hidden;
    border: 1px solid var(--border-strong);
    border-radius: 10px;
    outline: none;
    background: var(--surface);
    box-shadow: var(--shadow);
    color: inherit;
  }
  dialog[open] {
    display: flex;
    flex-direction: column;
  }
  dialog::backdrop {
    background: rgb(10 12 16 / 45%);
  }
  header {
    flex: none;
    height: 44px;
    padding: 0 9px 0 16px;
    border-bottom: 1px solid var(--border);
    font-size: 13px;
  }
  .body {
    display: flex;
    flex: 1 1 auto;
    flex-direction: column;
    gap: 8px;
    min-height: 0;
    padding: 16px;
    overflow: auto;
  }
  .flush {
    gap: 0;
    padding: 0;
    overflow: hidden;
  }
  footer {
    flex: none;
    justify-content: end;
    gap: 8px;
    min-height: 50px;
    padding: 8px 16px;
    border-top: 1px solid var(--border);
  }
</style>
