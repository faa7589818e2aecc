<script lang="ts">
  import Scan from '@lucide/svelte/icons/scan';
  import { counted } from '../../core/api/pure/words.ts';
  import { pairKey, type Link } from '../../core/registration/pure/links.ts';
  import { DEGREE, movedPose } from '../../core/registration/pure/rigid.ts';
  import { outlineOf, QUALITY_COLORS, scannerOf } from '../../core/registration/pure/site-map.ts';
  import Button from '../controls/Button.svelte';
  import IconButton from '../controls/IconButton.svelte';
  import { capitalised } from '../state/format.ts';
  import { project } from '../state/project.svelte.ts';
  import { settings } from '../state/settings.svelte.ts';
  import { between, distance, type Drag, type Spot } from '../views/stage/gestures.ts';
  import { drawWalls } from './actions.ts';
  import Key from './Key.svelte';
  import type { Move } from './move.svelte.ts';
  import MoveBar from './MoveBar.svelte';
  import Panel from './Panel.svelte';
  import Plot from './Plot.svelte';
  import { distanceToLine, extentOf, INKS, labelled, type Dots, type Frame } from './plot.ts';
  import { registration } from './state.svelte.ts';

  const RING_PIXELS = 70;
  const REACH_PIXELS = 10;
  const MAX_LABEL = 24;
  const TURN_KEYS: Record<string, number> = { PageUp: 1, PageDown: -1, Home: 15, End: -15 };
  const QUALITIES = Object.entries(QUALITY_COLORS).map(([quality, color]) => [capitalised(quality), color] as const);

  let { move }: { move: Move | null } = $props();
  let plot = $state<ReturnType<typeof Plot>>();
  const { now, link: chosen } = $derived(registration);
  const inks = $derived(INKS[settings.dark ? 'dark' : 'light']);
  const moving = $derived(move?.ids ?? []);
  /** The walls of other groups would lie across these by chance, so they show only while they are chosen. */
  const main = $derived(registration.siteWithout(moving));
  const isApart = (id: number): boolean => !main.includes(id) && !moving.includes(id);

  const walls = $derived(new Map(registration.stations.map((each) => [each.id, outlineOf(each).flat()])));
  const stations = $derived(
    registration.stations.map((each) =>
      move && moving.includes(each.id) ? { ...each, pose: movedPose(move.motion, each.pose) } : each,
    ),
  );
  const places = $derived(new Map(stations.map((each) => [each.id, scannerOf(each)])));
  const dotsOf = (ids: number[], ink: Dots['ink']): Dots[] => ids.map((id) => ({ points: walls.get(id) ?? [], ink }));
  const layers = $derived.by((): Dots[] => {
    const active = project.active?.id ?? 0;
    const plain = dotsOf(main, 'plain');
    if (move) {
      const moved = stations.filter(({ id }) => moving.includes(id));
      return [...plain, ...moved.map((each): Dots => ({ points: outlineOf(each).flat(), ink: 'second' }))];
    }
    if (chosen) return [...plain, ...dotsOf([chosen.a], 'first'), ...dotsOf([chosen.b], 'second')];
    return [
      ...plain,
      ...(isApart(active) ? dotsOf(registration.groupOf(active), 'second') : dotsOf([active], 'first')),
    ];
  });
  const extent = $derived.by(() => {
    const active = project.active?.id ?? 0;
    const shown = [...main, ...(move ? moving : isApart(active) ? registration.groupOf(active) : [])];
    const framed = registration.stations.filter(({ id }) => shown.includes(id));
    return extentOf(dotsOf(shown, 'plain'), framed.map(scannerOf));
  });
  const links = $derived(
    now.links
      .filter(({ a, b }) => moving.includes(a) === moving.includes(b))
      .toSorted((p, q) => Number(p === chosen) - Number(q === chosen) || p.overlap - q.overlap),
  );

  const spotOf = (id: number, frame: Frame): Spot => frame.spotOf(places.get(id) ?? [0, 0]);
  const endsOf = ({ a, b }: Link, frame: Frame): [Spot, Spot] => [spotOf(a, frame), spotOf(b, frame)];

  function fillOf(id: number): string | undefined {
    if (moving.includes(id) || id === chosen?.b) return inks.second;
    if (id !== (chosen?.a ?? (move ? 0 : project.active?.id))) return undefined;
    return isApart(id) && !chosen ? inks.second : inks.first;
  }

  /** Those that stand out come first. */
  const ordered = $derived(stations.toSorted((p, q) => Number(!fillOf(p.id)) - Number(!fillOf(q.id))));

  function labelsIn(frame: Frame): { id: number; at: Spot; label: string }[] {
    const marks = ordered.map(({ id, name }) => ({ id, name, spot: spotOf(id, frame) }));
    return labelled(
      marks.flatMap(({ id, name, spot }) => {
        const [first, ...others] = marks.filter((other) => distance(other.spot, spot) < 2);
        if (first.id !== id) return [];
        const short = name.length > MAX_LABEL ? `${name.slice(0, MAX_LABEL - 1)}…` : name;
        return { id, spot, label: others.length > 0 ? `${short} and ${others.length} more` : short };
      }),
    );
  }

  /** A station's id, or a link. Stations lie on top. */
  function targetAt(at: Spot, frame: Frame): number | Link | undefined {
    const nearest = <T,>(items: readonly T[], away: (item: T) => number): T | undefined =>
      items.filter((item) => away(item) < REACH_PIXELS).sort((p, q) => away(p) - away(q))[0];
    return (
      nearest(ordered, ({ id }) => distance(at, spotOf(id, frame)))?.id ??
      nearest(links.toReversed(), (link) => Math.round(distanceToLine(at, ...endsOf(link, frame))))
    );
  }

  function onclick(at: Spot, frame: Frame): void {
    if (move) return;
    const target = targetAt(at, frame);
    if (typeof target === 'object') return registration.choose(target);
    registration.chosenLink = null;
    if (target !== undefined) project.activate(target);
  }

  function gripAt(at: Spot, frame: Frame): 'shift' | 'turn' | undefined {
    const beyond = move ? distance(at, frame.spotOf(move.centre)) - RING_PIXELS : Infinity;
    if (beyond > REACH_PIXELS) return undefined;
    return beyond < -REACH_PIXELS ? 'shift' : 'turn';
  }

  function cursorAt(at: Spot, frame: Frame): string | undefined {
    const grip = gripAt(at, frame);
    if (grip) return grip === 'shift' ? 'move' : 'grab';
    return move || targetAt(at, frame) === undefined ? undefined : 'pointer';
  }

  function ondrag(from: Spot, frame: Frame): Drag | undefined {
    const [grip, held] = [gripAt(from, frame), move];
    if (!grip || !held || registration.busy) return undefined;
    const { scale } = frame.camera;
    if (grip === 'shift') return { move: (_, [x, y]) => held.shiftBy(x / scale, -y / scale) };
    const angleOf = (at: Spot): number => {
      const [x, y] = between(frame.spotOf(held.centre), at);
      return Math.atan2(-y, x) / DEGREE;
    };
    return { move: (at, by) => held.turnBy(angleOf(at) - angleOf([at[0] - by[0], at[1] - by[1]])) };
  }

  function onkey(key: string | Spot, shifted: boolean): boolean {
    if (move && key === 'Escape') return ((registration.task = null), true);
    if (!move || registration.busy || (typeof key === 'string' && !(key in TURN_KEYS))) return false;
    const step = shifted ? 1 : 0.1;
    if (typeof key === 'string') move.turnBy(TURN_KEYS[key]);
    else move.shiftBy(step * key[0], -step * key[1]);
    return true;
  }

  $effect(() => void (move && plot?.focus()));
</script>

{#snippet bar()}{#if move}<MoveBar {move} />{/if}{/snippet}

<Panel
  title="Site map"
  detail={move
    ? 'Drag inside the ring to move, and the ring itself to turn. Or use the arrow keys, Page Up and Page Down.'
    : `${counted(stations.length, 'station')} from above, with +Y up`}
  bar={move ? bar : undefined}
>
  {#snippet tools()}
    {#if stations.some(({ footprint }) => !footprint)}
      <Button variant="quiet" disabled={registration.busy} onclick={drawWalls}>Draw the walls</Button>
    {/if}
    <IconButton icon={Scan} label="Fit the site map" onclick={() => plot?.fit()} />
  {/snippet}
  <Plot bind:this={plot} label="Site map" {layers} {extent} {cursorAt} {onclick} {ondrag} {onkey}>
    {#snippet marks(frame)}
      {#each links as link (pairKey(link.a, link.b))}
        {@const d = `M${endsOf(link, frame).join('L')}`}
        {#if link === chosen}<path class="halo" {d} />{/if}
        <path
          {d}
          stroke={QUALITY_COLORS[link.quality]}
          stroke-width={link === chosen ? 3 : 0.75 + 3 * link.overlap}
          stroke-dasharray={link.joins ? undefined : '5 4'}
          opacity={chosen && link !== chosen ? 0.4 : 0.9}
        />
      {/each}
      {#each now.control as { name, picked }, at (at)}
        <g transform="translate({frame.spotOf(picked).join(' ')})">
          <path class="control" d="M0 -7l6.5 11h-13z" />
          <text y="17" text-anchor="middle">{name}</text>
        </g>
      {/each}
      {#if move}
        <g transform="translate({frame.spotOf(move.centre).join(' ')}) rotate({-move.turn})" stroke={inks.second}>
          <circle class="ring" r={RING_PIXELS} fill={inks.second} />
          <path d="M0 0H{RING_PIXELS}" stroke-dasharray="2 3" />
          <circle class="grip" cx={RING_PIXELS} r="6" />
        </g>
      {/if}
      {#each ordered.toReversed() as { id } (id)}
        {@const [x, y] = spotOf(id, frame)}
        {@const radius = fillOf(id) ? 7 : 5.5}
        <rect
          class={['station', { apart: isApart(id) }]}
          x={x - radius}
          y={y - radius}
          width={2 * radius}
          height={2 * radius}
          rx={now.locked.includes(id) ? 1.5 : radius}
          style:fill={fillOf(id)}
        />
      {/each}
      {#each labelsIn(frame) as { id, at, label } (id)}
        <text x={at[0]} y={at[1] + 4} text-anchor="middle">{label}</text>
      {/each}
    {/snippet}
  </Plot>
  {#if links.length > 0}<Key entries={QUALITIES} />{/if}
</Panel>

<style>
  .halo {
    stroke: var(--text);
    stroke-width: 6px;
  }
  .station {
    fill: var(--surface-raised);
    stroke: var(--text);
    stroke-width: 1.5px;
  }
  .apart {
    stroke: var(--warning);
    stroke-dasharray: 3 2;
  }
  .control {
    fill: #a35ee8;
    stroke: var(--canvas);
  }
  .ring {
    fill-opacity: 0.08;
    stroke-width: 2px;
  }
  .grip {
    fill: var(--surface-raised);
    stroke-width: 2px;
  }
</style>
