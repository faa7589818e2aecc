<script lang="ts" generics="Value">
  import ChevronDown from '@lucide/svelte/icons/chevron-down';

  interface Props {
    label: string;
    options: readonly { value: Value; label: string }[];
    value: Value;
    disabled?: boolean;
    onchange?(value: Value): void;
  }

  let { label, options, value = $bindable(), disabled, onchange }: Props = $props();
</script>

<span>
  <select aria-label={label} {disabled} bind:value onchange={() => onchange?.(value)}>
    {#each options as option (option.value)}<option value={option.value}>{option.label}</option>{/each}
  </select>
  <ChevronDown size={13} />
</span>

<style>
  span {
    display: grid;
    flex: 1 1 auto;
    align-items: center;
    min-width: 0;
  }
  select {
    grid-area: 1 / 1;
    width: 100%;
    padding-right: 24px;
    text-overflow: ellipsis;
    appearance: none;
  }
  span > :global(svg) {
    grid-area: 1 / 1;
    justify-self: end;
    margin-right: 6px;
    color: var(--text-muted);
    pointer-events: none;
  }
</style>
