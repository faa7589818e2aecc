<script lang="ts">
  import Checkbox from '../../controls/Checkbox.svelte';
  import Field from '../../controls/Field.svelte';
  import NumberField from '../../controls/NumberField.svelte';
  import Section from '../../controls/Section.svelte';
  import Slider from '../../controls/Slider.svelte';
  import { whyNoCutaway, whyNoGrids } from '../commands.ts';
  import { views } from '../state.svelte.ts';
  import ClipControls from './ClipControls.svelte';

  const { display, cut } = $derived(views);
</script>

<Section title="3D display" closed>
  <Field label="Point size">
    <Slider
      label="Point size"
      min={0.2}
      max={3}
      step={0.1}
      text="{display.pointSize.toFixed(1)}×"
      value={display.pointSize}
      onchange={(pointSize) => views.changeDisplay({ pointSize })}
    />
  </Field>
  <Checkbox
    label="Eye-dome lighting"
    checked={display.lighting}
    onchange={(lighting) => views.changeDisplay({ lighting })}
  />
  <Checkbox
    label="See into rooms"
    title="Leaves out the walls and ceilings that the camera is behind"
    obstacle={whyNoCutaway()}
    checked={display.cutaway}
    onchange={(cutaway) => views.changeDisplay({ cutaway })}
  />
</Section>

<Section title="Mesh cuts" closed>
  {#if whyNoGrids()}
    <p class="muted">{whyNoGrids()}, so there are no faces to cut.</p>
  {:else}
    <Field label="Incidence" title="Faces that the scanner saw at a flatter angle than this are cut">
      <Slider
        label="Largest incidence angle"
        min={45}
        max={90}
        step={0.5}
        text="{cut.maxAngle}°"
        value={cut.maxAngle}
        onchange={(maxAngle) => (views.cut = { ...cut, maxAngle })}
      />
    </Field>
    <Field label="Longest edge">
      <NumberField
        label="Longest edge"
        unit="m"
        min={0}
        placeholder="No limit"
        value={cut.maxEdge}
        onchange={(edge) => edge !== 0 && (views.cut = { ...cut, maxEdge: edge && edge > 0 ? edge : undefined })}
      />
    </Field>
  {/if}
</Section>

<ClipControls />
