<script lang="ts">
  interface Props {
    label: string;
    /** Undefined while the field is empty. */
    value: number | undefined;
    min?: number;
    max?: number;
    step?: number;
    unit?: string;
    placeholder?: string;
    disabled?: boolean;
    onchange?(value: number | undefined): void;
  }

  let { label, value = $bindable(), step, unit, onchange, ...rest }: Props = $props();

  function take(typed: number | null | undefined): void {
    value = typed ?? undefined;
    onchange?.(value);
  }
</script>

<span class="field">
  <input type="number" aria-label={label} step={step ?? 'any'} bind:value={() => value, take} {...rest} />
  {#if unit}<span class="unit" aria-hidden="true">{unit}</span>{/if}
</span>

<style>
  .field {
    display: grid;
    flex: 1;
    align-items: center;
    min-width: 0;
  }
  input,
  .unit {
    grid-area: 1 / 1;
  }
  input {
    width: 100%;
  }
  input::-webkit-inner-spin-button {
    appearance: none;
  }
  input:out-of-range {
    border-color: var(--danger);
  }
  .unit {
    justify-self: end;
    margin-right: 8px;
    color: var(--text-muted);
    pointer-events: none;
  }
</style>
