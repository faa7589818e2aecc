<script lang="ts">
  interface Props {
    label: string;
    checked: boolean;
    title?: string;
    disabled?: boolean;
    /** Why it would do nothing now. It is then disabled. */
    obstacle?: string;
    onchange?(checked: boolean): void;
  }

  let { label, checked = $bindable(), title, disabled, obstacle, onchange }: Props = $props();
</script>

<label class="row" {title}>
  <input
    type="checkbox"
    disabled={disabled || !!obstacle}
    bind:checked
    onchange={(event) => onchange?.(event.currentTarget.checked)}
  />
  <span>{label}</span>
</label>
{#if obstacle}<p class="muted">{obstacle}.</p>{/if}

<style>
  label {
    gap: 7px;
    min-height: 22px;
  }
  :disabled + span {
    opacity: 0.5;
  }
  p {
    margin: -8px 0 0 20px;
    font-size: var(--font-small);
  }
</style>
