<script lang="ts">
  import Trash2 from '@lucide/svelte/icons/trash-2';
  import { untrack } from 'svelte';
  import type { MeasuredVertex } from '../../core/project/measuring/measurement.ts';
  import type { Station } from '../../core/project/pure/station.ts';
  import { moveFromPairs } from '../../core/registration/pure/control.ts';
  import { distance, movedPose } from '../../core/registration/pure/rigid.ts';
  import { outlineOf, scannerOf } from '../../core/registration/pure/site-map.ts';
  import { applyPose, invertPose, type Vector } from '../../core/scan/pose.ts';
  import Button from '../controls/Button.svelte';
  import Callout from '../controls/Callout.svelte';
  import Checkbox from '../controls/Checkbox.svelte';
  import IconButton from '../controls/IconButton.svelte';
  import PanelHeader from '../controls/PanelHeader.svelte';
  import Select from '../controls/Select.svelte';
  import { project } from '../state/project.svelte.ts';
  import { settings } from '../state/settings.svelte.ts';
  import { place } from './actions.ts';
  import { deviation } from './figures.ts';
  import Key from './Key.svelte';
  import { Body } from './move.svelte.ts';
  import Panel from './Panel.svelte';
  import PickPanorama from './PickPanorama.svelte';
  import Plot from './Plot.svelte';
  import { extentOf, INKS, type Dots } from './plot.ts';
  import { registration } from './state.svelte.ts';
  import Table from './Table.svelte';

  /** A pair that misses by more than this is likely two different things. */
  const DOUBTFUL = 0.5;

  /** `stored` holds wherever the station goes meanwhile. */
  type Pick = MeasuredVertex & { stored: Vector };

  let { station }: { station: Station } = $props();
  const body = new Body(untrack(() => station.id));
  const others = $derived(project.stations.filter(({ id }) => !body.ids.includes(id)));
  let wanted = $state<number>();
  /** At first its neighbour in the list, since that is usually the set-up before it, and in the first group if it can be. */
  const against = $derived.by(() => {
    const away = ({ id }: Station): number =>
      Math.abs(id - station.id + 0.1) + (registration.now.groups[0]?.includes(id) || !registration.now.mode ? 0 : 1e9);
    return others.find(({ id }) => id === wanted) ?? others.toSorted((p, q) => away(p) - away(q))[0];
  });
  const sides = $derived([against, station]);
  const subject = $derived(sides.map(({ id, stamp }) => `${id} ${stamp}`).join());
  let picks: Pick[][] = $derived((void subject, [[], []]));

  const placesOf = (side: number): Vector[] => picks[side].map(({ stored }) => applyPose(sides[side].pose, stored));
  const pairs = $derived.by(() => {
    const [to, from] = [placesOf(0), placesOf(1)];
    return to.slice(0, from.length).map((place, at) => ({ from: from[at], to: place }));
  });
  const move = $derived.by(() => {
    try {
      return moveFromPairs(pairs);
    } catch {
      // Too few pairs, or all on one plumb line. The hint says so.
      return null;
    }
  });
  const misses = $derived(move ? pairs.map(({ from, to }) => distance(applyPose(move, from), to)) : []);
  const rows = $derived([...Array(Math.max(picks[0].length, picks[1].length)).keys()]);
  const hint = $derived.by(() => {
    if (picks[0].length !== picks[1].length)
      return `Now click point ${rows.length} in ${sides[picks[0].length < picks[1].length ? 0 : 1].name}.`;
    if (move)
      return pairs.length > 2 ? 'The pairs agree.' : 'That will do. A third pair shows whether these are right.';
    return pairs.length < 2
      ? 'Click the same thing in both panoramas, such as a corner. Two pairs will do, well apart.'
      : 'These lie too close when seen from above. Pick a pair further away.';
  });

  const inks = $derived(INKS[settings.dark ? 'dark' : 'light']);
  const shown = $derived(
    registration.stations.flatMap((each) => {
      if (each.id === against.id) return { ...each, ink: 'first' as Dots['ink'] };
      return move && body.ids.includes(each.id)
        ? { ...each, pose: movedPose(move, each.pose), ink: 'second' as const }
        : [];
    }),
  );
  const layers = $derived(shown.map((each): Dots => ({ points: outlineOf(each).flat(), ink: each.ink })));

  /** A second click on one side corrects the first, until the other side has caught up. */
  function add(side: number, vertex: MeasuredVertex): void {
    const stored = applyPose(invertPose(sides[side].pose), vertex.position);
    if (String(picks[side].at(-1)?.stored) === String(stored)) return;
    picks = picks.with(side, [...picks[side].slice(0, picks[1 - side].length), { ...vertex, stored }]);
  }
</script>

{#snippet panorama(side: number)}
  <PickPanorama
    station={sides[side]}
    marks={picks[side].map((vertex, at) => ({ vertex, text: String(at + 1) }))}
    onpick={(vertex) => add(side, vertex)}
  />
{/snippet}

<div class="half">
  <Panel title="Stays">
    {#snippet tools()}
      <span class="row choice">
        <Select
          label="Station that stays"
          options={others.map(({ id, name }) => ({ value: id, label: name }))}
          bind:value={() => against.id, (id) => (wanted = id)}
        />
      </span>
    {/snippet}
    {@render panorama(0)}
  </Panel>
  <Panel title="Moves" detail={station.name}>
    {#snippet tools()}
      {#if body.hasGroup}
        <span class="row choice">
          <Checkbox label="With its group of {body.group.length}" bind:checked={body.withGroup} />
        </span>
      {/if}
    {/snippet}
    {@render panorama(1)}
  </Panel>
</div>
<div class="half lower">
  <section aria-label="Matching points">
    <PanelHeader title="Matching points" />
    <div class="hint" role="status">
      {#if misses.some((miss) => miss > DOUBTFUL)}
        <Callout tone="warning">The pairs disagree. One of them may be two different things.</Callout>
      {:else}
        <Callout tone="info">{hint}</Callout>
      {/if}
    </div>
    <Table label="Pairs">
      {#snippet head()}
        <th>Pair</th>
        {#each sides as { id, name } (id)}<th class="name">{name}</th>{/each}
        <th class="number">Apart</th>
        <th class="actions" aria-label="Remove"></th>
      {/snippet}
      {#each rows as at (at)}
        <tr>
          <td>{at + 1}</td>
          {#each picks as side, which (which)}
            <td class="muted">{side[at] ? `Row ${side[at].row}, column ${side[at].column}` : 'Not picked yet'}</td>
          {/each}
          <td class={['number', { doubtful: misses[at] > DOUBTFUL }]}>
            {at < misses.length ? deviation(misses[at]) : ''}
          </td>
          <td class="actions">
            <IconButton
              icon={Trash2}
              label="Remove pair {at + 1}"
              onclick={() => (picks = picks.map((side) => side.toSpliced(at, 1)))}
            />
          </td>
        </tr>
      {/each}
    </Table>
    <div class="row buttons">
      <Button onclick={() => (registration.task = null)}>Cancel</Button>
      <Button
        variant="primary"
        disabled={!move || !registration.mayChange}
        onclick={() => place(body.ids, pairs, against.id)}
      >
        Place and refine
      </Button>
    </div>
  </section>
  <Panel title="Preview" detail="From above, before refining">
    <Plot label="Preview" {layers} extent={extentOf(layers, shown.map(scannerOf), 0.02)} mixed>
      {#snippet marks(frame)}
        {#each placesOf(0) as place, at (at)}
          {@const [x, y] = frame.spotOf(place)}
          <circle cx={x} cy={y} r="3.5" />
          <text {x} y={y - 8} text-anchor="middle">{at + 1}</text>
        {/each}
      {/snippet}
    </Plot>
    <Key
      entries={[
        [against.name, inks.first],
        [station.name, inks.second],
      ]}
    />
  </Panel>
</div>

<style>
  .half {
    display: flex;
    flex: 1 1 0;
    min-height: 0;
  }
  .lower {
    border-top: 1px solid var(--border);
  }
  section {
    display: flex;
    flex: 1 1 0;
    flex-direction: column;
    min-width: 0;
  }
  section + :global(section) {
    border-left: 1px solid var(--border);
  }
  .choice {
    max-width: 70%;
    margin-right: 5px;
  }
  .hint {
    padding: 10px 12px 4px;
  }
  .doubtful {
    color: var(--danger);
  }
  .buttons {
    justify-content: end;
    padding: 8px;
    border-top: 1px solid var(--border);
  }
  circle {
    fill: var(--text);
    stroke: var(--canvas);
  }
</style>
