<script lang="ts">
  import { counted } from '../../../core/api/pure/words.ts';
  import { filterSchema, type Filter } from '../../../core/operations/masks/edits.ts';
  import { DEFAULT_MIXED, DEFAULT_STRAY } from '../../../core/operations/masks/filters.ts';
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

  type Kind = Filter['kind'];

  const KINDS: Record<Kind, { label: string; help: string; suits(station: Station): boolean }> = {
    range: { label: 'Range', help: 'Keeps points within these distances of the scanner.', suits: () => true },
    intensity: {
      label: 'Intensity',
      help: 'Keeps points whose intensity lies between these values.',
      suits: ({ fields }) => fieldWithRole(fields, 'intensity') !== undefined,
    },
    stray: {
      label: 'Stray',
      help: 'Hides points with too few neighbours at a similar range.',
      suits: ({ grid }) => grid !== null,
    },
    mixed: {
      label: 'Edges',
      help: 'Hides mixed points that hang between two surfaces.',
      suits: ({ grid }) => grid !== null,
    },
  };

  let { station }: { station: Station } = $props();
  let kind = $state<Kind | null>(null);
  const filters: { [K in Kind]: Extract<Filter, { kind: K }> } = $state({
    range: { kind: 'range' },
    intensity: { kind: 'intensity' },
    stray: { ...DEFAULT_STRAY },
    mixed: { ...DEFAULT_MIXED },
  });

  /** Null while it is incomplete, or would keep nothing or everything by its very terms. */
  const filter = $derived.by(() => {
    const parsed = kind && filterSchema.safeParse(filters[kind]).data;
    if (!parsed || 'distance' in parsed) return parsed ?? null;
    const { min, max } = parsed;
    return (min ?? max) !== undefined && (min ?? -Infinity) <= (max ?? Infinity) ? parsed : null;
  });
  const targets = $derived(project.selected.filter((other) => kind && KINDS[kind].suits(other)));
  const outcome = $derived.by(() => {
    if (!filter || station.state !== 'ready') return '';
    return views.filterPreviewCount === null ? 'Counting…' : `Hides ${counted(views.filterPreviewCount, 'point')}`;
  });

  $effect(() => {
    views.filterPreview = filter;
    return () => void (views.filterPreview = null);
  });

  async function apply(filter: Filter): Promise<void> {
    const edits = targets.map(({ id }) => ({ station: id, edit: { action: 'filter', filter } as const }));
    if (await project.addEdits(edits, 'filter')) kind = null;
  }
</script>

<Segmented
  label="Filter"
  options={Object.entries(KINDS).map(([value, { label, suits }]) => ({
    value: value as Kind,
    label,
    disabled: !suits(station),
  }))}
  bind:value={kind}
/>
<p class="muted">{kind ? KINDS[kind].help : 'Choose a filter to see what it would hide.'}</p>
{#if kind === 'range'}
  <Field label="Nearest">
    <LengthField label="Nearest" min={0} placeholder="Any" bind:value={filters.range.min} />
  </Field>
  <Field label="Farthest">
    <LengthField label="Farthest" min={0} placeholder="Any" bind:value={filters.range.max} />
  </Field>
{:else if kind === 'intensity'}
  {@const [low, high] = station.intensityRange?.map((value) => String(Number(value.toPrecision(6)))) ?? ['Any', 'Any']}
  <Field label="Lowest"><NumberField label="Lowest" placeholder={low} bind:value={filters.intensity.min} /></Field>
  <Field label="Highest"><NumberField label="Highest" placeholder={high} bind:value={filters.intensity.max} /></Field>
{:else if kind}
  <Field label="Distance"><LengthField label="Distance" min={0} bind:value={filters[kind].distance} /></Field>
  {#if kind === 'stray'}
    <Field label="Neighbours">
      <Slider
        label="Neighbours"
        min={1}
        max={24}
        text={String(filters.stray.neighbours)}
        bind:value={filters.stray.neighbours}
      />
    </Field>
  {:else}
    <Field label="Angle">
      <Slider label="Angle" min={45} max={89} text="{filters.mixed.angle}°" bind:value={filters.mixed.angle} />
    </Field>
  {/if}
{/if}
{#if kind}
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
