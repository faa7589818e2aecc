<script lang="ts">
  import X from '@lucide/svelte/icons/x';
  import { untrack } from 'svelte';
  import { OPTION_SPECS, type ExportOptions, type OptionName } from '../../../core/export/common/options.ts';
  import { CLEANING_OPTIONS, EXPORT_KINDS, type KindId } from '../../../core/export/kinds.ts';
  import type { Station } from '../../../core/project/pure/station.ts';
  import IconButton from '../../controls/IconButton.svelte';
  import Segmented from '../../controls/Segmented.svelte';
  import { formatEstimate } from '../../state/format.ts';
  import { views } from '../../views/state.svelte.ts';
  import { defaultsOf, type Forecast } from './draft.svelte.ts';
  import Lack from './Lack.svelte';
  import OptionControl from './OptionControl.svelte';
  import PlanPreview from './PlanPreview.svelte';

  interface Props {
    kind: KindId;
    options: ExportOptions;
    stations: readonly Station[];
    forecast: Forecast;
    onremove(): void;
  }

  let { kind, options = $bindable(), stations, forecast, onremove }: Props = $props();
  const { label, description, formats, attributes, options: offered } = $derived(EXPORT_KINDS[kind]);
  const applying = $derived(offered.filter((name) => OPTION_SPECS[name].applies?.(options) ?? true));
  const own = $derived(applying.filter((name) => !CLEANING_OPTIONS.includes(name)));
  const cleaning = $derived(applying.filter((name) => CLEANING_OPTIONS.includes(name)));
  const cleaningSet = $derived(cleaning.filter((name) => options[name] !== defaultsOf(kind)[name]).length);
  let cleaningOpen = $state(untrack(() => cleaningSet > 0));
  let previewing = $state(false);

  /** The clipping box brings its heading along. */
  function change(name: OptionName, value: unknown): void {
    const heading = name === 'crop' && { cropHeading: value ? views.clip.box?.heading || undefined : undefined };
    options = { ...options, [name]: value, ...heading };
  }
</script>

{#snippet controls(names: OptionName[])}
  <div class="options">
    {#each names as name (name)}
      <OptionControl
        spec={OPTION_SPECS[name]}
        fallback={kind === 'plan' && name === 'tolerance' ? 'Automatic' : defaultsOf(kind)[name]}
        {stations}
        {attributes}
        value={options[name]}
        onchange={(value) => change(name, value)}
      />
    {/each}
  </div>
{/snippet}

<section aria-label={label}>
  <header class="row">
    <div class="grow">
      <h4>
        {label}
        {#if forecast.bytes > 0}<span class="muted">{formatEstimate(forecast.bytes)}</span>{/if}
      </h4>
      <p class="muted">{description}</p>
    </div>
    {#if formats.length > 1}
      <div class="row formats">
        <Segmented
          label="Format"
          options={formats.map(({ id, label }) => ({ value: id, label }))}
          bind:value={options.format}
        />
      </div>
    {/if}
    <IconButton icon={X} label="Remove {label}" onclick={onremove} />
  </header>
  {#each forecast.lacking as [lack, lacking] (lack)}
    <Lack {lack} stations={lacking} onregrid={() => ([options, cleaningOpen] = [{ ...options, regrid: true }, true])} />
  {/each}
  {#if own.length > 0}{@render controls(own)}{/if}
  {#if kind === 'plan' && stations.length > 0}
    <details bind:open={previewing}>
      <summary class="muted">Preview</summary>
      {#if previewing}<PlanPreview {stations} {options} />{/if}
    </details>
  {/if}
  {#if cleaning.length > 0}
    <details bind:open={cleaningOpen}>
      <summary class="muted">Cleaning{cleaningSet > 0 ? ` (${cleaningSet} set)` : ''}</summary>
      {@render controls(cleaning)}
    </details>
  {/if}
</section>

<style>
  section {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 8px;
    padding: 10px 12px;
    border: 1px solid var(--border);
    border-radius: 8px;
    background: var(--surface-raised);
  }
  header {
    margin-right: -6px;
  }
  h4 {
    font-weight: 600;
  }
  h4 span {
    margin-left: 4px;
    font-weight: 400;
  }
  header p {
    font-size: var(--font-small);
  }
  .formats {
    flex: none;
  }
  .options {
    --caption-width: 104px;
    display: grid;
    grid-template-columns: repeat(auto-fill, minmax(220px, 1fr));
    gap: 6px 24px;
  }
  details .options {
    margin-top: 8px;
  }
  summary {
    width: fit-content;
  }
</style>
