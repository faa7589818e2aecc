<script lang="ts">
  interface Props {
    /** Rows without a value are left out. */
    rows: readonly (readonly [name: string, value: string | null | undefined | false])[];
    /** The names are long. */
    wide?: boolean;
  }

  let { rows, wide }: Props = $props();
</script>

<dl class={{ wide }}>
  {#each rows.filter(([, value]) => typeof value === 'string') as [name, value], at (at)}
    <dt class="muted data">{name}</dt>
    <dd class="data">{value}</dd>
  {/each}
</dl>

<style>
  dl {
    display: grid;
    grid-template-columns: var(--caption-width, 84px) minmax(0, 1fr);
    gap: 4px 8px;
  }
  .wide {
    --caption-width: 48%;
    font-size: var(--font-small);
  }
  dd {
    white-space: pre-wrap;
  }
</style>
