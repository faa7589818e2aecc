<script lang="ts">
  import { attributesOf } from '../../../core/scan/attributes/pure/attributes.ts';
  import type { Station } from '../../../core/project/pure/station.ts';
  import Chip from '../../controls/Chip.svelte';
  import { capitalised } from '../../state/format.ts';
  import { labelOf } from '../../views/data/coloring.svelte.ts';

  interface Props {
    stations: readonly Station[];
    /** These in place of the stations' own. */
    only?: string[];
    /** With none, each station gives its colour, or else its intensity. */
    chosen: string[];
    onchange(chosen: string[]): void;
  }

  let { stations, only, chosen, onchange }: Props = $props();
  let showFields = $state(false);

  const offered = $derived.by(() => {
    if (only) return only.map((id) => ({ id, label: id === 'color' ? 'Colour' : capitalised(id) }));
    const photo = stations.some(({ placedPhotos }) => placedPhotos)
      ? [{ id: 'photo', label: 'Photo', kind: 'photo' }]
      : [];
    const unknown = chosen.map((id) => ({ id, label: id, kind: 'field' }));
    const all = [
      ...stations
        .map(attributesOf)
        .sort((a, b) => b.length - a.length)
        .flat()
        .map((attribute) => (attribute.field ? { ...attribute, label: labelOf(attribute) } : attribute)),
      ...photo,
    ];
    const byId = new Map([...all, ...unknown, ...all].map((attribute) => [attribute.id, attribute]));
    return [...byId.values()].filter(({ id, kind }) => showFields || kind !== 'field' || chosen.includes(id));
  });

  function toggle(id: string): void {
    onchange(chosen.includes(id) ? chosen.filter((other) => other !== id) : [...chosen, id]);
  }
</script>

<div class="row wrap" role="group" aria-label="Attributes">
  <Chip aria-pressed={chosen.length === 0} title="Colour, or else intensity" onclick={() => onchange([])}>Auto</Chip>
  {#each offered as { id, label } (id)}
    <Chip aria-pressed={chosen.includes(id)} title={id} onclick={() => toggle(id)}>
      <span class="truncate">{label}</span>
    </Chip>
  {/each}
  {#if !showFields && !only}<Chip onclick={() => (showFields = true)}>Fields…</Chip>{/if}
</div>

<style>
  div {
    gap: 3px;
    font-size: var(--font-small);
  }
</style>
