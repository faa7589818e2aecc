<script lang="ts">
  import { plainWords } from '../state/wording.ts';

  /** A message of the core in users' words, with its own one click away. */
  let { text }: { text: string } = $props();
  let whole = $state(false);
  const plain = $derived(plainWords(text));
</script>

{whole ? text : plain}
{#if plain.toLowerCase() !== text.toLowerCase()}
  <button aria-expanded={whole} onclick={() => (whole = !whole)}>{whole ? 'Less' : 'Details'}</button>
{/if}

<style>
  button {
    color: var(--accent);
    user-select: none;
  }
  button:hover {
    text-decoration: underline;
  }
</style>
