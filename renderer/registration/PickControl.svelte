<script lang="ts">
  import type { MeasuredVertex } from '../../core/project/measuring/measurement.ts';
  import type { Station } from '../../core/project/pure/station.ts';
  import Button from '../controls/Button.svelte';
  import Select from '../controls/Select.svelte';
  import { project } from '../state/project.svelte.ts';
  import Panel from './Panel.svelte';
  import PickPanorama from './PickPanorama.svelte';
  import { registration } from './state.svelte.ts';

  let { station, name }: { station: Station; name: string | null } = $props();
  const marks = $derived(
    project.measurements.flatMap(({ kind, name: text, vertices: [vertex] }) =>
      kind === 'point' && Number(vertex.station) === station.id ? { vertex, text } : [],
    ),
  );
  const named = $derived(project.measurements.find(({ id }) => id === made?.id && name === made.name));
  let made = $state.raw<{ id: string; name: string }>();

  /** Another click corrects the one before, as long as the same point is being picked. */
  function onpick(vertex: MeasuredVertex): void {
    if (name === null) return void project.addMeasurement('Point', { kind: 'point', vertices: [vertex] });
    made = { id: named?.vertices[0].station === vertex.station ? named.id : crypto.randomUUID(), name };
    void project.saveMeasurement({ ...made, kind: 'point', vertices: [vertex] });
  }
</script>

<Panel
  title={name === null ? 'Pick points' : `Pick ${name}`}
  detail={name === null
    ? 'Zoom in, click each point, and name it below.'
    : 'Zoom in and click it. Another click corrects it.'}
>
  {#snippet tools()}
    <span class="row">
      <Select
        label="Station to pick in"
        options={project.stations.map(({ id, name }) => ({ value: id, label: name }))}
        bind:value={() => station.id, (id) => project.activate(id)}
      />
      <Button onclick={() => (registration.task = null)}>Done</Button>
    </span>
  {/snippet}
  <PickPanorama {station} {marks} {onpick} />
</Panel>

<style>
  span {
    max-width: 50%;
    margin-right: 5px;
  }
</style>
