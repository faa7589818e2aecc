<script lang="ts">
  import Download from '@lucide/svelte/icons/download';
  import Map from '@lucide/svelte/icons/map';
  import Trash2 from '@lucide/svelte/icons/trash-2';
  import { MEASUREMENT_KINDS } from '../../../core/project/measuring/measurement.ts';
  import { describeResults } from '../../../core/project/measuring/units.ts';
  import Button from '../../controls/Button.svelte';
  import Chip from '../../controls/Chip.svelte';
  import Facts from '../../controls/Facts.svelte';
  import Field from '../../controls/Field.svelte';
  import IconButton from '../../controls/IconButton.svelte';
  import Section from '../../controls/Section.svelte';
  import Segmented from '../../controls/Segmented.svelte';
  import TextField from '../../controls/TextField.svelte';
  import CommandButton from '../../shell/CommandButton.svelte';
  import { api } from '../../state/api.ts';
  import { runCommand } from '../../state/commands.ts';
  import { capitalised } from '../../state/format.ts';
  import { send } from '../../state/notices.svelte.ts';
  import { project } from '../../state/project.svelte.ts';
  import { settings } from '../../state/settings.svelte.ts';
  import { views } from '../../views/state.svelte.ts';

  const UNITS = [
    { value: 'm', label: 'Metres' },
    { value: 'ft', label: 'Feet' },
  ] as const;
</script>

<Section title="Measure">
  <div class="tools row">
    {#each MEASUREMENT_KINDS as kind (kind)}
      <Chip
        aria-pressed={views.tool === kind}
        onclick={() => runCommand(views.tool === kind ? 'tool.navigate' : `tool.${kind}`)}
      >
        {capitalised(kind)}
      </Chip>
    {/each}
  </div>
  <Field label="Unit"><Segmented label="Unit" options={UNITS} bind:value={settings.unit} /></Field>
</Section>
<Section title="Measurements">
  {#snippet actions()}<CommandButton id="export-measurements" icon={Download} label="Export as CSV" />{/snippet}
  {#if project.measurements.length === 0}
    <p class="muted">Choose a tool, then click points in the panorama or in 3D. Each snaps to a point of the source.</p>
  {:else}
    <ul aria-label="Measurements">
      {#each project.measurements as measurement (measurement.id)}
        {@const { id, name } = measurement}
        <li
          class={{ selected: project.selectedMeasurement === id }}
          onpointerdown={() => (project.selectedMeasurement = id)}
          onfocusin={() => (project.selectedMeasurement = id)}
        >
          <div class="row">
            <TextField
              quiet
              label="Name of the measurement"
              value={name}
              maxlength={200}
              onchange={(name) => project.saveMeasurement({ ...measurement, name })}
            />
            <IconButton
              icon={Trash2}
              label="Delete {name}"
              onclick={() => send(api.measuring.remove.$post({ json: { id } }))}
            />
          </div>
          <div class="results">
            <Facts rows={describeResults(measurement, settings.unit).map(({ label, text }) => [label, text])} />
          </div>
        </li>
      {/each}
    </ul>
  {/if}
</Section>
<Section title="Floor plan">
  <p class="muted">A horizontal slice as an image to scale, with a world file.</p>
  <div class="row"><Button icon={Map} onclick={() => runCommand('floor-plan')}>Export floor plan…</Button></div>
</Section>

<style>
  .tools {
    gap: 3px;
  }
  .tools > :global(button) {
    flex: 1 1 auto;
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
  .results {
    padding-left: 8px;
  }
</style>
