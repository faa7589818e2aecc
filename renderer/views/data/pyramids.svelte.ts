import { untrack } from 'svelte';
import { SvelteMap } from 'svelte/reactivity';
import type { Station } from '../../../core/project/pure/station.ts';
import { placedPyramid } from '../../../core/project/tiles/pure/placing.ts';
import type { Pyramid } from '../../../core/project/tiles/pure/summary.ts';
import { project } from '../../state/project.svelte.ts';
import { loadPyramid } from './client.ts';
import type { Tiles } from './station-style.ts';

export interface ReadyStation {
  id: number;
  station: Station;
  /** At the station's pose. */
  pyramid: Pyramid;
}

/** They arrive together, so that a large project is not laid out anew for each station. */
const BATCH = 48;

/** By stamp. Null for one that could not be had. */
const pyramids = new SvelteMap<string, Pyramid | null>();
/** A station is another object after every change, so its pyramid is placed once for each. */
const placed = new WeakMap<Station, Pyramid>();
let loading = $state(false);

function ready(station: Station | null): ReadyStation | null {
  const pyramid = station?.stamp ? pyramids.get(station.stamp) : null;
  if (!station || !pyramid) return null;
  if (station.moved && !placed.has(station)) placed.set(station, placedPyramid(pyramid, station.pose));
  return { id: station.id, station, pyramid: placed.get(station) ?? pyramid };
}

const wantedTiles = (): Tiles[] =>
  [project.active ?? [], project.stations.filter(({ visible }) => visible)]
    .flat()
    .flatMap(({ id, stamp }) => (stamp ? { station: id, stamp } : []));

/** The stations that have tiles to show. */
class Site {
  /** More are about to join them. */
  readonly pending = $derived(wantedTiles().some(({ stamp }) => !pyramids.has(stamp)));
  readonly active = $derived(ready(project.active));
  readonly visible = $derived(project.stations.flatMap((station) => (station.visible && ready(station)) || []));
}

export const site = new Site();

/** Keeps the pyramids of the active and the visible stations at hand. Call it in an effect. */
export function followPyramids(): void {
  const wanted = wantedTiles();
  if (loading) return;
  untrack(() => {
    // eslint-disable-next-line svelte/prefer-svelte-reactivity -- It is never changed.
    const stamps = new Set(project.stations.map(({ stamp }) => stamp));
    for (const stamp of pyramids.keys()) if (!stamps.has(stamp)) pyramids.delete(stamp);
    const batch = wanted.filter(({ stamp }) => !pyramids.has(stamp)).slice(0, BATCH);
    if (batch.length === 0) return;
    loading = true;
    void Promise.all(batch.map(loadPyramid)).then((loaded) => {
      loaded.forEach((pyramid, at) => pyramids.set(batch[at].stamp, pyramid));
      loading = false;
    });
  });
}
