<script lang="ts" generics="Value">
  interface Props {
    label: string;
    options: readonly { value: Value; label: string; disabled?: boolean }[];
    value: Value;
    onchange?(value: Value): void;
  }

  let { label, options, value = $bindable(), onchange }: Props = $props();
  const name = $props.id();
</script>

<div role="radiogroup" aria-label={label}>
  {#each options as option (option.value)}
    <label>
      <input
        type="radio"
        {name}
        value={option.value}
        disabled={option.disabled}
        bind:group={value}
        onchange={() => onchange?.(option.value)}
      />
      <span>{option.label}</span>
    </label>
  {/each}
</div>

<style>
  div {
    display: flex;
    flex: 1 1 auto;
    height: var(--control-height);
    padding: 2px;
    border-radius: var(--radius);
    background: var(--hover);
  }
  label {
    position: relative;
    display: grid;
    flex: 1 1 auto;
  }
  input,
  input:disabled {
    position: absolute;
    width: 100%;
    height: 100%;
    opacity: 0;
  }
  span {
    display: grid;
    place-items: center;
    padding: 0 9px;
    border-radius: 4px;
    color: var(--text-muted);
    white-space: nowrap;
  }
  :checked + span {
    background: var(--surface-raised);
    box-shadow: 0 0 0 1px var(--border-strong);
    color: var(--text);
  }
  :disabled + span {
    opacity: 0.5;
  }
  :focus-visible + span {
    outline: 2px solid var(--accent);
  }
</style>
