<script lang="ts">
  import type { OptionSpec } from '../../../core/base/options.ts';
  import type { Station } from '../../../core/project/pure/station.ts';
  import Checkbox from '../../controls/Checkbox.svelte';
  import Field from '../../controls/Field.svelte';
  import NumberField from '../../controls/NumberField.svelte';
  import Select from '../../controls/Select.svelte';
  import { capitalised } from '../../state/format.ts';
  import { views } from '../../views/state.svelte.ts';
  import AttributePicker from './AttributePicker.svelte';
  import TextFilePicker from './TextFilePicker.svelte';

  interface Props {
    spec: OptionSpec;
    /** Of the type that `spec` names. */
    value: unknown;
    /** What holds when nothing is given. */
    fallback: unknown;
    stations: readonly Station[];
    /** Where a kind shows only these. */
    attributes?: string[];
    onchange(value: unknown): void;
  }

  const UNIT_SYMBOLS: Record<string, string> = {
    metres: 'm',
    degrees: '°',
    percent: '%',
    pixels: 'px',
    value: '',
    times: '',
  };

  let { spec, value, fallback, stations, attributes, onchange }: Props = $props();
  const { label } = $derived(spec);
  const title = $derived(capitalised(spec.help ?? ''));
  const finite = (limit: number): number | undefined => (Number.isFinite(limit) ? limit : undefined);
  const labelOf = (choice = 'automatic'): string => ({ m: 'Metres', ft: 'Feet' })[choice] ?? capitalised(choice);
</script>

{#if spec.type === 'flag'}
  <Checkbox {label} {title} checked={value === true} {onchange} />
{:else if spec.type === 'box'}
  {@const { box } = views.clip}
  <Checkbox
    {label}
    {title}
    checked={value !== undefined}
    disabled={!box && !value}
    onchange={(on) => onchange(on && box ? [...box.min, ...box.max] : undefined)}
  />
{:else if spec.type === 'point'}
  <Field {label} {title}>
    <input
      class="grow"
      aria-label={label}
      placeholder="Automatic, or x, y, z"
      value={(value as number[] | undefined)?.join(', ') ?? ''}
      onchange={({ currentTarget: { value } }) =>
        onchange(
          value.trim()
            ? value
                .trim()
                .split(/[\s,;]+/)
                .map(Number)
            : undefined,
        )}
    />
  </Field>
{:else if spec.type === 'attributes'}
  <div class="whole">
    <Field {label}>
      <AttributePicker
        {stations}
        only={attributes}
        chosen={(value as string[] | undefined) ?? []}
        onchange={(ids) => onchange(ids.length > 0 ? ids : undefined)}
      />
    </Field>
  </div>
{:else if spec.type === 'textFile'}
  <div class="whole">
    <Field {label} {title}><TextFilePicker {label} value={value as string | undefined} {onchange} /></Field>
  </div>
{:else if spec.type === 'choice'}
  {@const choices = fallback === undefined ? [undefined, ...spec.choices] : spec.choices}
  <Field {label} {title}>
    <Select
      {label}
      options={choices.map((choice) => ({ value: choice ?? '', label: labelOf(choice) }))}
      value={value ?? ''}
      onchange={(choice) => onchange(choice || undefined)}
    />
  </Field>
{:else if spec.type === 'number'}
  <Field {label} {title}>
    <NumberField
      {label}
      min={finite(spec.min)}
      max={finite(spec.max)}
      step={spec.integer ? 1 : undefined}
      unit={UNIT_SYMBOLS[spec.unit] ?? spec.unit}
      placeholder={String(
        fallback ??
          (['pixels', 'degrees'].includes(spec.unit) || spec.help?.endsWith('by default') ? 'Automatic' : 'Off'),
      )}
      value={value as number | undefined}
      {onchange}
    />
  </Field>
{/if}

<style>
  .whole {
    grid-column: 1 / -1;
  }
</style>
