<script lang="ts">
  /** A line of text that is changed on Enter or on leaving it, and left as it was on Escape or when emptied. */
  interface Props {
    label: string;
    value: string;
    maxlength: number;
    /** It takes the focus as it appears. */
    focused?: boolean;
    /** It looks like plain text until it is pointed at. */
    quiet?: boolean;
    onchange(value: string): void;
    onblur?(): void;
    /** After Enter or Escape. */
    onfinish?(): void;
  }

  let { label, value, maxlength, focused, quiet, onchange, onblur, onfinish }: Props = $props();
  let typed = $derived(value);

  function commit(): void {
    typed = typed.trim() || value;
    if (typed !== value) onchange(typed);
    onblur?.();
  }

  function onkeydown(event: KeyboardEvent & { currentTarget: HTMLElement }): void {
    if (event.isComposing || (event.key !== 'Enter' && event.key !== 'Escape')) return;
    event.preventDefault();
    if (event.key === 'Escape') typed = value;
    event.currentTarget.blur();
    onfinish?.();
  }

  function takeFocus(input: HTMLInputElement): void {
    if (!focused) return;
    input.focus();
    queueMicrotask(() => input.select());
  }
</script>

<input
  class={{ quiet }}
  aria-label={label}
  {maxlength}
  bind:value={typed}
  onblur={commit}
  {onkeydown}
  {@attach takeFocus}
/>

<style>
  input {
    width: 100%;
  }
  .quiet {
    font-weight: 550;
    text-overflow: ellipsis;
  }
  .quiet:not(:hover, :focus) {
    border-color: transparent;
    background: none;
  }
</style>
