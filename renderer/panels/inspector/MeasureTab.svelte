<script lang="ts">
  import Download from '@lucide/svelte/icons/download';
  import Eye from '@lucide/svelte/icons/eye';
  import EyeOff from '@lucide/svelte/icons/eye-off';
  import Map from '@lucide/svelte/icons/map';
  import Trash2 from '@lucide/svelte/icons/trash-2';
  import { MEASUREMENT_KINDS, type Measurement } from '../../../core/project/measuring/measurement.ts';
  import { describeResults, formatValue } from '../../../core/project/measuring/units.ts';
  import Button from '../../controls/Button.svelte';
  import Chip from '../../controls/Chip.svelte';
  import Facts from '../../controls/Facts.svelte';
  import Field from '../../controls/Field.svelte';
  import IconButton from '../../controls/IconButton.svelte';
  import Section from '../../controls/Section.svelte';
  import Segmented from '../../controls/Segmented.svelte';
  import Select from '../../controls/Select.svelte';
  import TextField from '../../controls/TextField.svelte';
  import CommandButton from '../../shell/CommandButton.svelte';
  import { api } from '../../state/api.ts';
  import { runCommand } from '../../state/commands.ts';
  import { capitalised } from '../../state/format.ts';
  import { send } from '../../state/notices.svelte.ts';
  import { project } from '../../state/project.svelte.ts';
  import { settings } from '../../state/settings.svelte.ts';
  import { views } from '../../views/state.svelte.ts';
  import { KIND_NAMES, LOCK_CHOICES, measuring, SNAP_CHOICES } from '../../views/tools/measuring.svelte.ts';

  const UNITS = [
    { value: 'm', label: 'Metres' },
    { value: 'ft', label: 'Feet' },
  ] as const;

  /** What its vertices were fitted to, and how well the worst of them. */
  function fitRows({ vertices }: Measurement): [string, string][] {
    const fits = vertices.flatMap(({ fit }) => fit ?? []);
    if (fits.length === 0) return [];
    const shapes = vertices.map(({ fit }) => fit?.shape ?? 'point');
    const rms = Math.max(...fits.map((fit) => fit.rms));
    return [
      ['Snapped to', capitalised((shapes.length > 3 ? [...new Set(shapes)] : shapes).join(', '))],
      ['Fit RMS', settings.unit === 'm' ? `${(1000 * rms).toFixed(1)} mm` : formatValue(rms, 'length', settings.unit)],
    ];
  }
</script>

<Section title="Measure">
  <div class="tools row">
    {#each MEASUREMENT_KINDS as kind (kind)}
      <Chip
        aria-pressed={views.tool === kind}
        onclick={() => runCommand(views.tool === kind ? 'tool.navigate' : `tool.${kind}`)}
      >
        {KIND_NAMES[kind]}
      </Chip>
    {/each}
  </div>
  <Field label="Snap to" title={SNAP_CHOICES.find(({ value }) => value === measuring.snap)?.help}>
    <Select label="Snap to" options={SNAP_CHOICES} bind:value={measuring.snap} />
  </Field>
  {#if views.tool === 'distance'}
    <Field label="Axis" title="Counts the distance only along this axis of the project">
      <Segmented label="Axis" options={LOCK_CHOICES} bind:value={measuring.lock} />
    </Field>
  {/if}
  <Field label="Unit"><Segmented label="Unit" options={UNITS} bind:value={settings.unit} /></Field>
</Section>
<Section title="Measurements">
  {#snippet actions()}
    <IconButton
      icon={measuring.shown ? Eye : EyeOff}
      label={measuring.shown ? 'Hide all measurements' : 'Show the measurements'}
      obstacle={project.measurements.length > 0 ? undefined : 'There are no measurements'}
      onclick={() => (measuring.shown = !measuring.shown)}
    />
    <CommandButton id="export-measurements" icon={Download} label="Export as CSV" />
  {/snippet}
  {#if project.measurements.length === 0}
    <p class="muted">Choose a tool, then click points in the panorama or in 3D. Drag an end to move it later.</p>
  {:else}
    <ul aria-label="Measurements">
      {#each project.measurements as measurement (measurement.id)}
        {@const { id, name, hidden } = measurement}
        <li
          class={{ selected: project.selectedMeasurement === id }}
          onpointerdown={() => (project.selectedMeasurement = id)}
          onfocusin={() => (project.selectedMeasurement = id)}
        >
          <div class="row name">
            <TextField
              quiet
              label="Name of the measurement"
              value={name}
              maxlength={200}
              onchange={(name) => project.saveMeasurement({ ...measurement, name })}
            />
            <IconButton
              icon={hidden ? EyeOff : Eye}
              label="{hidden ? 'Show' : 'Hide'} {name}"
              onclick={() => project.saveMeasurement({ ...measurement, hidden: !hidden })}
            />
            <IconButton
              icon={Trash2}
              label="Delete {name}"
              onclick={() => send(api.measuring.remove.$post({ json: { id } }))}
            />
          </div>
          <div class="results">
            <Facts
              rows={[
                ...describeResults(measurement, settings.unit).map(({ label, text }) => [label, text] as const),
                ...fitRows(measurement),
              ]}
            />
          </div>
        </li>
      {/each}
    </ul>
  {/if}
</Section>
<Section title="Floor plan">
  <p class="muted">A plan or a vertical section with these measurements, as PDF, DXF or PNG.</p>
  <div class="row"><Button icon={Map} onclick={() => runCommand('floor-plan')}>Export floor plan…</Button></div>
</Section>

<style>
  .tools {
    flex-wrap: wrap;
    gap: 4px 3px;
  }
  .tools > :global(button) {
    flex: 1 1 22%;
    justify-content: center;
    padding-inline: 0;
  }
  ul {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 2px;
    margin: 0 -8px;
  }
  li {
    padding: 2px 2px 8px 0;
    border-radius: 6px;
  }
  .selected {
    background: var(--accent-soft);
  }
  .name {
    gap: 0;
  }
  .results {
    padding-left: 8px;
  }
</style>
