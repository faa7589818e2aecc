<script lang="ts">
  import { counted } from '../../../core/api/pure/words.ts';
  import type { OptionSpecs } from '../../../core/base/options.ts';
  import { isWhole, needsOf, reachOf } from '../../../core/operations/evaluate.ts';
  import { FILTERS, withDefaults, withinLimits, type Filter } from '../../../core/operations/table.ts';
  import type { Station } from '../../../core/project/pure/station.ts';
  import { fieldWithRole } from '../../../core/scan/field.ts';
  import Button from '../../controls/Button.svelte';
  import Callout from '../../controls/Callout.svelte';
  import Checkbox from '../../controls/Checkbox.svelte';
  import Field from '../../controls/Field.svelte';
  import LengthField from '../../controls/LengthField.svelte';
  import NumberField from '../../controls/NumberField.svelte';
  import Segmented from '../../controls/Segmented.svelte';
  import Slider from '../../controls/Slider.svelte';
  import { counts } from '../../state/counts.svelte.ts';
  import { capitalised } from '../../state/format.ts';
  import { project } from '../../state/project.svelte.ts';

  type Kind = Filter['type'];

  const MAX_NOTES = 2;

  let { station }: { station: Station } = $props();
  let kind = $state<Kind | null>(null);
  const kinds = Object.keys(FILTERS) as Kind[];
  /** The filters that weigh a station against others have a row of their own. */
  const rows = [false, true].map((ofSite) => kinds.filter((type) => isWhole(withDefaults(type), true) === ofSite));
  let across = $state(true);
  const drafts = $state(
    Object.fromEntries(kinds.map((type) => [type, withDefaults(type) as object])) as Record<
      Kind,
      Record<string, number | undefined>
    >,
  );

  function suits(type: Kind, { grid, fields }: Station): boolean {
    const usual = withDefaults(type);
    return (
      (type !== 'moving' || project.stations.length > 1) &&
      (grid !== null || reachOf(usual) === 0 || isWhole(usual, false)) &&
      (!needsOf([usual]).has('intensity') || fieldWithRole(fields, 'intensity') !== undefined)
    );
  }

  const targets = $derived(project.selected.filter((other) => kind && suits(kind, other)));
  /** Null while it is incomplete, or would keep nothing or everything by its very terms. */
  const filter = $derived.by(() => {
    const draft =
      kind &&
      ({ ...drafts[kind], type: kind, ...(kind === 'thin' && { across: across && targets.length > 1 }) } as Filter);
    return draft && withinLimits(draft) && Object.values(draft).some(Number.isFinite) ? draft : null;
  });

  const outcome = $derived.by(() => {
    const { hidden, left, counted: stations, pending, failed } = counts.outcome;
    if (!filter || failed || stations + pending === 0) return [];
    if (pending > 0) return [stations + pending > 1 ? `Counting… ${stations} of ${stations + pending}` : 'Counting…'];
    const unread = targets.length - stations;
    return [
      `${hidden < 0 ? 'Brings back' : 'Hides'} ${counted(Math.abs(hidden), 'point')}${targets.length > 1 ? ` in ${counted(stations, 'station')}` : ''}`,
      `${left.toLocaleString('en')} stay${unread > 0 ? `. Not indexed, and so not counted: ${counted(unread, 'station')}` : ''}`,
    ];
  });
  const notes = $derived([...new Set(counts.outcome.notes)]);
  const targetIds = $derived(targets.map(({ id }) => id).join());

  $effect(() => {
    counts.preview = filter && targetIds ? { filter, stations: targetIds.split(',').map(Number) } : null;
    return () => void (counts.preview = null);
  });

  async function apply(filter: Filter): Promise<void> {
    const additions = targets.map(({ id }) => ({ station: id, operation: filter }));
    if (await project.addOperations(additions, 'filter')) kind = null;
  }
</script>

{#each rows as row, at (at)}
  <Segmented
    label={at === 0 ? 'Filter' : 'Filter for the site'}
    options={row.map((value) => ({
      value,
      label: FILTERS[value].label,
      disabled: !project.selected.some((each) => suits(value, each)),
    }))}
    bind:value={kind}
  />
{/each}
<p class="muted">{kind ? FILTERS[kind].help : 'Choose a filter to see what it would hide.'}</p>
{#if kind}
  {@const draft = drafts[kind]}
  {#each Object.entries(FILTERS[kind].options as OptionSpecs) as [name, spec], at (kind + name)}
    {@const { label } = spec}
    {#if spec.type === 'flag'}
      {#if targets.length > 1}<Checkbox
          {label}
          title="Keep the best-seen point of all the selected stations"
          checked={across}
          onchange={(on) => (across = on)}
        />{/if}
    {:else}<Field {label}>
        {#if spec.type === 'number' && spec.unit === 'metres'}
          <LengthField {label} min={spec.min} placeholder={spec.default ? '' : 'Any'} bind:value={draft[name]} />
        {:else if spec.type === 'number' && spec.default !== undefined}
          {@const text = `${draft[name]}${spec.unit === 'degrees' ? '°' : ''}`}
          <Slider {label} min={spec.min} max={Math.floor(spec.max)} {text} bind:value={draft[name] as number} />
        {:else}
          {@const limit = kind === 'intensity' ? station.intensityRange?.[at].toPrecision(6) : undefined}
          <NumberField {label} placeholder={limit ? String(Number(limit)) : 'Any'} bind:value={draft[name]} />
        {/if}
      </Field>{/if}{/each}
  <div class="outcome" role="status">
    <p class="figure">{outcome[0]}</p>
    <p class="muted">{outcome[1]}</p>
  </div>
  {#each notes.slice(0, MAX_NOTES) as note (note)}<Callout tone="warning">{capitalised(note)}</Callout>{/each}
  {#if notes.length > MAX_NOTES}<p class="muted">And {notes.length - MAX_NOTES} more</p>{/if}
  <div class="row">
    <Button variant="primary" disabled={!filter || targets.length === 0} onclick={() => filter && apply(filter)}>
      {targets.length > 1 ? `Apply to ${targets.length} stations` : 'Apply'}
    </Button>
    <Button onclick={() => (kind = null)}>Cancel</Button>
    {#if counts.outcome.failed}<Button onclick={() => counts.retry()}>Try again</Button>{/if}
  </div>
{/if}

<style>
  .outcome {
    min-height: 36px;
  }
  .figure {
    font-weight: 550;
  }
</style>
