<script lang="ts">
  import Crop from '@lucide/svelte/icons/crop';
  import { centreOf, sizeOf } from '../../../core/scan/box.ts';
  import type { Vector } from '../../../core/scan/pose.ts';
  import { inUnit, toMetres } from '../../../core/project/measuring/units.ts';
  import Button from '../../controls/Button.svelte';
  import Checkbox from '../../controls/Checkbox.svelte';
  import CommittedNumber from '../../controls/CommittedNumber.svelte';
  import Field from '../../controls/Field.svelte';
  import Section from '../../controls/Section.svelte';
  import Slider from '../../controls/Slider.svelte';
  import { project } from '../../state/project.svelte.ts';
  import { settings } from '../../state/settings.svelte.ts';
  import { views } from '../state.svelte.ts';
  import {
    fitToWalls,
    keepInside,
    setClipBox,
    setSlice,
    siteBox,
    switchClipBox,
    switchSlice,
  } from '../tools/clipping.ts';
  import Figure from './Figure.svelte';

  const { clip } = $derived(views);
  const { unit } = $derived(settings);
  const whole = $derived(siteBox());
  const obstacle = $derived(whole ? undefined : 'No station is shown in 3D');
  let fitting = $state(false);

  const shown = (metres: number): number => Number(inUnit(metres, 'length', unit, 3));

  const replaced = (values: Vector, axis: number, typed: number): Vector =>
    values.map((old, at) => (at === axis ? toMetres(typed, unit) : old)) as Vector;

  async function fit(): Promise<void> {
    fitting = true;
    await fitToWalls();
    fitting = false;
  }
</script>

<Section title="Clipping" closed>
  <Checkbox
    label="Clipping box"
    title="In the 3D view, drag its faces by their dots, and turn it by the corners of its top"
    {obstacle}
    checked={clip.box !== null}
    onchange={switchClipBox}
  />
  {#if clip.box}
    {@const [centre, size, heading] = [centreOf(clip.box), sizeOf(clip.box), clip.box.heading ?? 0] as const}
    <div class="box" role="group" aria-label="Place of the box">
      <span></span>
      <span class="muted">Centre</span>
      <span class="muted" title="Along the box's own sides">Size</span>
      {#each ['X', 'Y', 'Z'] as name, axis (name)}
        <span class="muted">{name}</span>
        <CommittedNumber
          label="Box centre {name}"
          {unit}
          value={shown(centre[axis])}
          oncommit={(typed) => setClipBox(replaced(centre, axis, typed), size, heading)}
        />
        <CommittedNumber
          label="Box size {name}"
          {unit}
          value={shown(size[axis])}
          oncommit={(typed) => setClipBox(centre, replaced(size, axis, typed), heading)}
        />
      {/each}
      <span class="muted heading" title="About its centre, anticlockwise from above">Heading</span>
      <CommittedNumber
        label="Box heading"
        unit="°"
        value={heading}
        oncommit={(typed) => setClipBox(centre, size, typed)}
      />
    </div>
    <div class="row actions">
      <Button
        title={obstacle ?? 'Turns the box square to the walls inside it, and draws it in around them'}
        disabled={fitting || !whole}
        onclick={fit}
      >
        {fitting ? 'Fitting…' : 'Fit to walls'}
      </Button>
      <Button
        icon={Crop}
        title={project.entry?.readOnly
          ? 'The project is read-only'
          : (obstacle ?? 'Hides the points of the visible stations outside the box, also in exports')}
        disabled={project.entry?.readOnly || !whole}
        onclick={keepInside}
      >
        Keep inside
      </Button>
    </div>
  {/if}
  <Checkbox label="Horizontal slice" {obstacle} checked={clip.slice !== null} onchange={switchSlice} />
  {#if clip.slice && whole}
    {@const height = (clip.slice.bottom + clip.slice.top) / 2}
    {@const thickness = clip.slice.top - clip.slice.bottom}
    <Slider
      label="Move the slice"
      min={whole.min[2]}
      max={whole.max[2]}
      step={(whole.max[2] - whole.min[2]) / 300}
      value={height}
      onchange={(moved) => setSlice(moved, thickness)}
    />
    <Field label="Height">
      <Figure
        label="Slice height"
        {unit}
        value={shown(height)}
        onchange={(typed) => setSlice(toMetres(typed, unit), thickness)}
      />
    </Field>
    <Field label="Thickness">
      <Figure
        label="Slice thickness"
        {unit}
        value={shown(thickness)}
        onchange={(typed) => setSlice(height, toMetres(typed, unit))}
      />
    </Field>
  {/if}
</Section>

<style>
  .box {
    display: grid;
    grid-template-columns: auto minmax(0, 4fr) minmax(0, 3fr);
    align-items: center;
    gap: 4px 8px;
  }
  .heading {
    grid-column: span 2;
  }
  .actions > :global(button) {
    flex: 1;
  }
</style>
