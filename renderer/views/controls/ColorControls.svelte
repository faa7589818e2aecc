<script lang="ts">
  import RotateCcw from '@lucide/svelte/icons/rotate-ccw';
  import type { ValueRange } from '../../../core/scan/attributes/pure/color.ts';
  import { COLORMAPS } from '../../../core/scan/attributes/pure/colormaps.ts';
  import { offeredAttributes } from '../../../core/project/tiles/pure/coloring.ts';
  import Field from '../../controls/Field.svelte';
  import IconButton from '../../controls/IconButton.svelte';
  import Section from '../../controls/Section.svelte';
  import Select from '../../controls/Select.svelte';
  import Slider from '../../controls/Slider.svelte';
  import { coloring, labelOf } from '../data/coloring.svelte.ts';
  import { roundWithin } from '../overlay/legend.ts';
  import { views } from '../state.svelte.ts';
  import Figure from './Figure.svelte';
  import Histogram from './Histogram.svelte';

  /** No field has a space in its name. */
  const BY_STATION = 'by station';

  const { station, attribute, values, automatic, range, colormap } = $derived(coloring);
  const attributes = $derived(station ? offeredAttributes(station.pyramid) : []);
  const options = $derived(
    attributes
      .map((each) => ({ value: each.id, label: labelOf(each) }))
      .toSpliced(attributes.filter(({ kind }) => kind !== 'field').length, 0, {
        value: BY_STATION,
        label: 'Station (in 3D)',
      }),
  );

  function choose(id: string): void {
    views.byStation = id === BY_STATION;
    if (id !== BY_STATION) views.attribute = id;
  }

  function setRange(chosen: ValueRange | undefined): void {
    if (attribute && (!chosen || chosen[0] < chosen[1])) views.changeScale(attribute.id, { range: chosen });
  }
</script>

{#if attribute}
  <Section title="Colour">
    <Field label="Colour by">
      <Select label="Colour by" {options} bind:value={() => (views.byStation ? BY_STATION : attribute.id), choose} />
    </Field>
    {#if attribute.channels === 1}
      <Field label="Colour map">
        <Select
          label="Colour map"
          options={COLORMAPS.map(({ id, label }) => ({ value: id, label }))}
          bind:value={() => colormap, (id) => views.changeScale(attribute.id, { colormap: id })}
        />
      </Field>
    {/if}
    {#if station && attribute.kind === 'color' && values.length > 0}
      {@const { brightness } = coloring.paintOf(station.pyramid, attribute)}
      <Field label="Brightness">
        <Slider
          label="Brightness"
          min={0.5}
          max={3}
          step={0.1}
          text={brightness.toFixed(1)}
          value={brightness}
          onchange={(chosen) => views.changeScale(attribute.id, { brightness: chosen })}
        />
      </Field>
    {/if}
    {#if attribute.channels === 1 || values.length > 0}
      <Histogram
        {values}
        {automatic}
        {range}
        colormap={attribute.channels === 1 ? colormap : 'grey'}
        onchange={setRange}
      />
      <div class="row">
        <Figure
          label="Lowest value"
          value={roundWithin(range[0], range)}
          onchange={(low) => setRange([low, range[1]])}
        />
        <Figure
          label="Highest value"
          value={roundWithin(range[1], range)}
          onchange={(high) => setRange([range[0], high])}
        />
        <IconButton
          icon={RotateCcw}
          label="Automatic range"
          disabled={!coloring.chosenRange}
          onclick={() => setRange(undefined)}
        />
      </div>
    {/if}
  </Section>
{/if}
