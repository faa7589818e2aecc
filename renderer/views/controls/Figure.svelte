<script lang="ts">
  import NumberField from '../../controls/NumberField.svelte';

  interface Props {
    label: string;
    value: number;
    unit?: string;
    step?: number;
    onchange(value: number): void;
  }

  /** A number that counts once it has been typed in full: its first digits alone might be refused or rounded. */
  let { value, onchange, ...rest }: Props = $props();
  let typed = $derived<number | undefined>(value);

  function commit(): void {
    if (typed !== undefined) onchange(typed);
    typed = value;
  }
</script>

<span class="row grow" onchange={commit}><NumberField bind:value={typed} {...rest} /></span>
