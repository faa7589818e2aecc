<script lang="ts">
  import type { ComponentProps } from 'svelte';
  import { inUnit, toMetres } from '../../core/project/measuring/units.ts';
  import { settings } from '../state/settings.svelte.ts';
  import NumberField from './NumberField.svelte';

  const DECIMALS = 6;

  /** `value` is in metres, and is typed in the user's unit. */
  let { value = $bindable(), ...rest }: Omit<ComponentProps<typeof NumberField>, 'unit' | 'onchange'> = $props();
</script>

<NumberField
  {...rest}
  unit={settings.unit}
  bind:value={
    () => (value === undefined ? undefined : Number(inUnit(value, 'length', settings.unit, DECIMALS))),
    (typed) => (value = typed === undefined ? undefined : toMetres(typed, settings.unit))
  }
/>
