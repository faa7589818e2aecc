<script lang="ts">
  import { X } from '@lucide/svelte';
  import { MAX_TEXT_BYTES } from '../../../core/base/options.ts';
  import Button from '../../controls/Button.svelte';
  import IconButton from '../../controls/IconButton.svelte';

  interface Props {
    label: string;
    value: string | undefined;
    onchange(text: string | undefined): void;
  }

  /** The browser hands over the one file that the user picks, so the page needs no path and no right to read one. */
  let { label, value, onchange }: Props = $props();
  let input: HTMLInputElement;
  /** Well-known text starts with its name in quotes. */
  const name = $derived(value && (/"([^"]+)"/.exec(value)?.[1] ?? value.slice(0, 80)));

  async function take(): Promise<void> {
    // One byte too many is enough to have a longer file refused.
    const text = await input.files?.[0]?.slice(0, MAX_TEXT_BYTES + 1).text();
    input.value = '';
    if (text !== undefined) onchange(text);
  }
</script>

<input bind:this={input} type="file" hidden aria-label={label} onchange={take} />
{#if value === undefined}
  <Button onclick={() => input.click()}>Choose a WKT file…</Button>
{:else}
  <span class="grow truncate" title={name}>{name}</span>
  <IconButton icon={X} label="Remove the {label}" onclick={() => onchange(undefined)} />
{/if}
