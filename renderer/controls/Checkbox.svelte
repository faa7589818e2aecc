<script lang="ts">
  interface Props {
    label: string;
    checked: boolean;
    title?: string;
    disabled?: boolean;
    onchange?(checked: boolean): void;
  }

  let { label, checked = $bindable(), title, disabled, onchange }: Props = $props();
</script>

<label class="row" {title}>
  <input type="checkbox" {disabled} bind:checked onchange={(event) => onchange?.(event.currentTarget.checked)} />
  <span>{label}</span>
</label>

<style>
  label {
    gap: 7px;
    min-height: 22px;
  }
  :disabled + span {
    opacity: 0.5;
  }
</style>
