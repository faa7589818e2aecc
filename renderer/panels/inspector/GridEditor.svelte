<script lang="ts">
  import { applyPose, invertPose, type Vector } from '../../../core/scan/pose.ts';
  import { describeRecoveredGrid } from '../../../core/scan/recovered-grid.ts';
  import { describeViewpoint } from '../../../core/scan/viewpoint.ts';
  import type { Station } from '../../../core/project/pure/station.ts';
  import Button from '../../controls/Button.svelte';
  import Facts from '../../controls/Facts.svelte';
  import Field from '../../controls/Field.svelte';
  import LengthField from '../../controls/LengthField.svelte';
  import NumberField from '../../controls/NumberField.svelte';
  import { recoverGrids } from '../../state/actions.ts';
  import { canRun, whyNot } from '../../state/commands.ts';
  import { capitalised } from '../../state/format.ts';
  import { site } from '../../views/data/pyramids.svelte.ts';

  let { station }: { station: Station } = $props();
  const header = $derived(site.active?.id === station.id ? site.active.pyramid.header : null);
  const regrid = $derived(station.operations.find((operation) => operation.type === 'regrid'));
  const seen = $derived(
    header && { ...header.viewpoint, position: applyPose(station.pose, header.viewpoint.position) },
  );
  /** In the project frame, like every other place in the window. */
  let position: (number | undefined)[] = $derived(
    regrid?.viewpoint ? applyPose(station.pose, regrid.viewpoint as Vector) : [undefined, undefined, undefined],
  );
  let angularStep = $derived(regrid?.angularStep);
  const typed = $derived(position.filter((value) => value !== undefined));

  function recover(): Promise<boolean> {
    const viewpoint = typed.length === 3 ? applyPose(invertPose(station.pose), typed as Vector) : undefined;
    return recoverGrids([station], { type: 'regrid', viewpoint, angularStep });
  }
</script>

<Facts
  rows={[
    ['Viewpoint', seen && describeViewpoint(seen).replaceAll(',', ', ').replace(' (', '\n(')],
    ['Grid', header?.recovered && capitalised(describeRecoveredGrid(header.recovered))],
  ]}
/>
<details>
  <summary class="muted">Give the viewpoint or the step</summary>
  <div class="fields">
    {#each [...'XYZ'] as axis, at (axis)}
      <Field label={axis}>
        <LengthField
          label="Viewpoint {axis}"
          bind:value={
            () => position[at], (value) => (position = position.map((old, other) => (other === at ? value : old)))
          }
        />
      </Field>
    {/each}
    <Field label="Step">
      <NumberField
        label="Angular step"
        unit="°"
        placeholder="Automatic"
        min={0.001}
        max={30}
        bind:value={angularStep}
      />
    </Field>
    {#if typed.length % 3 > 0}<p class="muted">A viewpoint needs all three coordinates.</p>{/if}
  </div>
</details>
<div class="row">
  <Button
    disabled={!canRun('recover-grid') || station.source.missing || typed.length % 3 > 0}
    title={station.source.missing ? 'The source is missing' : whyNot('recover-grid')}
    onclick={recover}
  >
    {regrid ? 'Recover again' : 'Recover grid'}
  </Button>
  {#if regrid}
    <Button disabled={!canRun('recover-grid')} onclick={() => recoverGrids([station], null)}>Back to the file's</Button>
  {/if}
</div>

<style>
  summary {
    width: fit-content;
  }
  .fields {
    display: grid;
    gap: 6px;
    margin-top: 8px;
  }
</style>
