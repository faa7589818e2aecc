<script lang="ts">
  import NumberField from './NumberField.svelte';

  interface Props {
    label: string;
    unit: string;
    value: number;
    /** On Enter or on leaving the field, so that a number is one step to undo and not one a digit. */
    oncommit(value: number): void;
  }

  let { value, oncommit, ...rest }: Props = $props();
  // Two steps, so that only another number replaces what is being typed.
  const given = $derived(value);
  let typed: number | undefined = $derived(given);

  function commit(): void {
    if (typed !== undefined && typed !== given) oncommit(typed);
    typed = given;
  }

  /** Leaving the field gives Undo back to the project. */
  function onkeydown({ key, target }: KeyboardEvent): void {
    if (key === 'Escape') typed = given;
    if (key === 'Escape' || key === 'Enter') (target as HTMLElement).blur();
  }
</script>

<span class="row" role="presentation" onchange={commit} onfocusout={commit} {onkeydown}>
  <NumberField {...rest} bind:value={typed} />
</span>
