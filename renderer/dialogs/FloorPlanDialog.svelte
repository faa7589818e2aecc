<script lang="ts">
  import { onDestroy } from 'svelte';
  import { counted } from '../../core/api/pure/words.ts';
  import type { ExportOptions } from '../../core/export/common/options.ts';
  import { EXPORT_KINDS } from '../../core/export/kinds.ts';
  import type { Drawing } from '../../core/export/plan/pure/drawing.ts';
  import { fitOf, PAPERS, paperName } from '../../core/export/plan/pure/sheet.ts';
  import { inUnit } from '../../core/project/measuring/units.ts';
  import Button from '../controls/Button.svelte';
  import Callout from '../controls/Callout.svelte';
  import Checkbox from '../controls/Checkbox.svelte';
  import Dialog from '../controls/Dialog.svelte';
  import Field from '../controls/Field.svelte';
  import LengthField from '../controls/LengthField.svelte';
  import NumberField from '../controls/NumberField.svelte';
  import Segmented from '../controls/Segmented.svelte';
  import Select from '../controls/Select.svelte';
  import UnregisteredWarning from '../registration/UnregisteredWarning.svelte';
  import { api, json } from '../state/api.ts';
  import { chooseSavePath, fileNameOf, revealAction } from '../state/files.ts';
  import { notify, reportError } from '../state/notices.svelte.ts';
  import { project } from '../state/project.svelte.ts';
  import { remembered, settings } from '../state/settings.svelte.ts';
  import { views } from '../views/state.svelte.ts';
  import PlanPreview from './export/PlanPreview.svelte';

  let { onclose }: { onclose(): void } = $props();

  const VIEWS: { value: ExportOptions['view']; label: string }[] = [
    { value: 'top', label: 'Horizontal, from above' },
    ...(['front', 'right', 'back', 'left'] as const).map((value) => ({ value, label: `Vertical, from the ${value}` })),
  ];
  const ABOUT: Record<string, string> = {
    pdf: 'A sheet to scale, with the measurements and stations.',
    dxf: 'Lines in project coordinates, with layers for the measurements and stations.',
    png: 'An image, with a world file that places it in CAD and GIS programs.',
  };

  const format = remembered('plan-format', 'pdf');
  const paper = remembered<ExportOptions['paper']>('plan-paper', 'a3');
  const stations = $derived(project.stations.filter(({ visible }) => visible));
  const { slice } = views.clip;
  let view = $state<ExportOptions['view']>('top');
  let height = $state(slice ? (slice.bottom + slice.top) / 2 : undefined);
  let x = $state<number>();
  let y = $state<number>();
  let scale = $state<number>();
  let pixelSize = $state<number>();
  let clipped = $state(views.clip.box !== null);
  let shown = $state.raw<Drawing | null>(null);
  let saving = $state(false);
  /** Why the last try failed. It shows while the options stay the same. */
  let failure = $state.raw<{ options: object; reason: string } | null>(null);
  let open = true;
  onDestroy(() => (open = false));

  const box = $derived((clipped && views.clip.box) || undefined);
  /** The axis that a vertical section crosses. One that is turned with the box goes through its middle. */
  const axis = $derived(view === 'top' || box?.heading ? null : view === 'front' || view === 'back' ? 'Y' : 'X');
  const options = $derived<Partial<ExportOptions>>({
    format: format.value,
    view,
    height: view === 'top' ? height : undefined,
    through: axis && (axis === 'X' ? x : y) !== undefined ? [x ?? 0, y ?? 0, 0] : undefined,
    crop: box && [...box.min, ...box.max],
    cropHeading: box?.heading || undefined,
    labelUnit: settings.unit,
    ...(format.value === 'pdf' && { paper: paper.value, scale }),
    ...(format.value === 'png' && { pixelSize }),
  });
  const placeholder = $derived.by(() => {
    const level = shown && (view === 'front' || view === 'left' ? -shown.level : shown.level);
    return level === null ? 'Automatic' : inUnit(level, 'length', settings.unit, 2);
  });

  async function save(): Promise<void> {
    const request = { stations: stations.map(({ id }) => id), options };
    const name = `${project.entry?.name} ${view === 'top' ? 'plan' : 'section'}.${format.value}`;
    failure = null;
    try {
      const path = await chooseSavePath('Export floor plan', name);
      if (!path) return;
      saving = true;
      const saved = await json(api.measuring['floor-plan'].$post({ json: { ...request, path } }));
      notify(`Saved ${fileNameOf(saved.path)}`, revealAction(saved.path));
      if (open) onclose();
    } catch (error) {
      // A toast would lie under the dialog.
      if (open && error instanceof Error) failure = { options: request.options, reason: error.message };
      else reportError(error);
    } finally {
      saving = false;
    }
  }
</script>

<Dialog title="Export floor plan" width={1080} height={660} {onclose}>
  <div class="columns">
    <div class="settings">
      <p class="muted">A section through {counted(stations.length, 'visible station')}.</p>
      <Field label="Section"><Select label="Section" options={VIEWS} bind:value={view} /></Field>
      {#if view === 'top'}
        <Field label="Height" title="In the project; 1.2 m above the floor unless you give one">
          <LengthField label="Height" {placeholder} bind:value={height} />
        </Field>
      {:else if axis === 'X'}
        <Field label="At X"><LengthField label="At X" {placeholder} bind:value={x} /></Field>
      {:else if axis === 'Y'}
        <Field label="At Y"><LengthField label="At Y" {placeholder} bind:value={y} /></Field>
      {/if}
      {#if views.clip.box}
        <Field label="Area"><Checkbox label="Only inside the clipping box" bind:checked={clipped} /></Field>
      {/if}
      <Field label="Format">
        <Segmented
          label="Format"
          options={EXPORT_KINDS.plan.formats.map(({ id, label }) => ({ value: id, label }))}
          bind:value={format.value}
        />
      </Field>
      {#if format.value === 'pdf'}
        {@const papers = Object.keys(PAPERS) as ExportOptions['paper'][]}
        <Field label="Paper">
          <Select
            label="Paper"
            options={papers.map((value) => ({ value, label: paperName(value) }))}
            bind:value={paper.value}
          />
        </Field>
        <Field label="Scale 1 to">
          <NumberField
            label="Scale 1 to"
            min={1}
            step={1}
            placeholder={shown ? String(fitOf(shown, paper.value).scale) : 'Automatic'}
            bind:value={scale}
          />
        </Field>
      {:else if format.value === 'png'}
        <Field label="Pixel size">
          <LengthField label="Pixel size" min={0} placeholder="Automatic" bind:value={pixelSize} />
        </Field>
      {/if}
      <p class="muted">{ABOUT[format.value]}</p>
      <UnregisteredWarning {stations} />
      <div role="alert">
        {#if failure?.options === options}<Callout tone="error">{failure.reason}</Callout>{/if}
      </div>
    </div>
    {#if stations.length > 0}
      <PlanPreview {stations} {options} onchange={(drawing) => (shown = drawing)} />
    {:else}
      <Callout tone="warning">No station is visible.</Callout>
    {/if}
  </div>
  {#snippet footer()}
    <Button onclick={onclose}>{saving ? 'Continue in background' : 'Cancel'}</Button>
    <Button variant="primary" disabled={stations.length === 0 || saving} onclick={save}>
      {saving ? 'Drawing…' : 'Export…'}
    </Button>
  {/snippet}
</Dialog>

<style>
  .columns {
    display: grid;
    flex: 1;
    grid-template-columns: 280px minmax(0, 1fr);
    gap: 16px;
  }
  .settings {
    --caption-width: 72px;
    display: flex;
    flex-direction: column;
    gap: 8px;
  }
</style>
