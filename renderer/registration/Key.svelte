<script lang="ts">
  /** The key to a picture's colours, in its lower right corner. */
  let { entries }: { entries: readonly (readonly [label: string, color: string])[] } = $props();
</script>

<ul class="row" aria-label="Key">
  {#each entries as [label, color], at (at)}
    <li class="row"><i style:background={color}></i><span class="truncate">{label}</span></li>
  {/each}
</ul>

<style>
  ul {
    position: absolute;
    right: 8px;
    bottom: 8px;
    gap: 12px;
    max-width: calc(100% - 190px);
    padding: 3px 9px;
    border: 1px solid var(--border);
    border-radius: var(--radius);
    background: var(--surface);
    font-size: var(--font-small);
    pointer-events: none;
  }
  i {
    flex: none;
    width: 8px;
    height: 8px;
    border-radius: 50%;
  }
</style>
