<script lang="ts">
  import { counted } from '../../../core/api/pure/words.ts';
  import type { OptionSpecs } from '../../../core/base/options.ts';
  import { needsOf, reachOf } from '../../../core/operations/evaluate.ts';
  import { FILTERS, withDefaults, withinLimits, type Filter } from '../../../core/operations/table.ts';
  import type { Station } from '../../../core/project/pure/station.ts';
  import { fieldWithRole } from '../../../core/scan/field.ts';
  import Button from '../../controls/Button.svelte';
  import Field from '../../controls/Field.svelte';
  import LengthField from '../../controls/LengthField.svelte';
  import NumberField from '../../controls/NumberField.svelte';
  import Segmented from '../../controls/Segmented.svelte';
  import Slider from '../../controls/Slider.svelte';
  import { project } from '../../state/project.svelte.ts';
  import { views } from '../../views/state.svelte.ts';

  type Kind = Filter['type'];

  let { station }: { station: Station } = $props();
  let kind = $state<Kind | null>(null);
  const kinds = Object.keys(FILTERS) as Kind[];
  const drafts = $state(
    Object.fromEntries(kinds.map((type) => [type, withDefaults(type) as object])) as Record<
      Kind,
      Record<string, number | undefined>
    >,
  );

  function suits(type: Kind, { grid, fields }: Station): boolean {
    const usual = withDefaults(type);
    return (
      (grid !== null || reachOf(usual) === 0) &&
      (!needsOf([usual]).has('intensity') || fieldWithRole(fields, 'intensity') !== undefined)
    );
  }

  /** Null while it is incomplete, or would keep nothing or everything by its very terms. */
  const filter = $derived.by(() => {
    const draft = kind && ({ ...drafts[kind], type: kind } as Filter);
    return draft && withinLimits(draft) && Object.values(draft).some(Number.isFinite) ? draft : null;
  });
  const targets = $derived(project.selected.filter((other) => kind && suits(kind, other)));
  const outcome = $derived.by(() => {
    if (!filter || station.state !== 'ready') return '';
    return views.filterPreviewCount === null ? 'Counting…' : `Hides ${counted(views.filterPreviewCount, 'point')}`;
  });

  $effect(() => {
    views.filterPreview = filter;
    return () => void (views.filterPreview = null);
  });

  async function apply(filter: Filter): Promise<void> {
    const additions = targets.map(({ id }) => ({ station: id, operation: filter }));
    if (await project.addOperations(additions, 'filter')) kind = null;
  }
</script>

<Segmented
  label="Filter"
  options={kinds.map((value) => ({ value, label: FILTERS[value].label, disabled: !suits(value, station) }))}
  bind:value={kind}
/>
<p class="muted">{kind ? FILTERS[kind].help : 'Choose a filter to see what it would hide.'}</p>
{#if kind}
  {@const draft = drafts[kind]}
  {#each Object.entries(FILTERS[kind].options as OptionSpecs) as [name, spec], at (kind + name)}
    {@const { label } = spec}
    <Field {label}>
      {#if spec.type === 'number' && spec.unit === 'metres'}
        <LengthField {label} min={spec.min} placeholder={spec.default ? '' : 'Any'} bind:value={draft[name]} />
      {:else if spec.type === 'number' && spec.default !== undefined}
        {@const text = `${draft[name]}${spec.unit === 'degrees' ? '°' : ''}`}
        <Slider {label} min={spec.min} max={Math.floor(spec.max)} {text} bind:value={draft[name] as number} />
      {:else}
        {@const limit = kind === 'intensity' ? station.intensityRange?.[at].toPrecision(6) : undefined}
        <NumberField {label} placeholder={limit ? String(Number(limit)) : 'Any'} bind:value={draft[name]} />
      {/if}
    </Field>
  {/each}
  <p class="outcome" role="status">{outcome}</p>
  <div class="row">
    <Button variant="primary" disabled={!filter} onclick={() => filter && apply(filter)}>
      {targets.length > 1 ? `Apply to ${targets.length} stations` : 'Apply'}
    </Button>
    <Button onclick={() => (kind = null)}>Cancel</Button>
  </div>
{/if}

<style>
  .outcome {
    min-height: 18px;
    font-weight: 550;
  }
</style>
