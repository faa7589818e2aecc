<script lang="ts">
  interface Props {
    label: string;
    value: number;
    min: number;
    max: number;
    step?: number;
    /** Stands beside the track. */
    text?: string;
    disabled?: boolean;
    onchange?(value: number): void;
  }

  let { label, value = $bindable(), text, onchange, ...rest }: Props = $props();
</script>

<span class="row grow">
  <input
    type="range"
    aria-label={label}
    aria-valuetext={text}
    {...rest}
    bind:value
    oninput={(event) => onchange?.(event.currentTarget.valueAsNumber)}
  />
  {#if text}<span class="text muted" aria-hidden="true">{text}</span>{/if}
</span>

<style>
  input {
    flex: 1;
    width: 0;
    min-width: 48px;
    height: var(--control-height);
    background: linear-gradient(var(--border-strong), var(--border-strong)) center / 100% 2px no-repeat;
    appearance: none;
  }
  input::-webkit-slider-thumb {
    width: 12px;
    height: 12px;
    border-radius: 50%;
    background: var(--accent-fill);
    appearance: none;
  }
  .text {
    min-width: 34px;
    text-align: end;
    white-space: nowrap;
  }
</style>
