import { pairKey, type Footprint, type Link } from '../../core/registration/pure/links.ts';
import type { MapStation } from '../../core/registration/pure/site-map.ts';
import { REGISTRATION_WORK } from '../../core/api/pure/words.ts';
import { feed } from '../state/feed.svelte.ts';
import { project } from '../state/project.svelte.ts';

/** What the user is doing by hand. A control point without a name gets the next free one. */
export type Task = { kind: 'move' | 'match'; station: number } | { kind: 'pick'; name: string | null };

const WORK_LABELS: string[] = Object.values(REGISTRATION_WORK);

/** What the parts of the registration page share. */
class RegistrationPage {
  /** It shows in place of the views. */
  open = $state(false);
  tab = $state<'links' | 'control'>('links');
  task = $state.raw<Task | null>(null);
  /** As `pairKey` names it. */
  chosenLink = $state<string | null>(null);
  /** A request is on its way, which the feed tells only a moment later. */
  asked = $state(false);
  footprints = $state.raw<Record<number, Footprint | null | undefined>>({});

  readonly now = $derived(feed.values.registration);
  readonly link = $derived(this.now.links.find(({ a, b }) => pairKey(a, b) === this.chosenLink) ?? null);
  readonly activity = $derived(feed.values.activities.find(({ label }) => WORK_LABELS.includes(label)));
  readonly busy = $derived(this.asked || this.activity !== undefined);
  readonly mayChange = $derived(!this.busy && !project.entry?.readOnly);
  readonly stations: MapStation[] = $derived(
    project.stations.map(({ id, name, pose }) => ({ id, name, pose, footprint: this.footprints[id] ?? null })),
  );
  /** How many stations a run has left outside the first group. */
  readonly apart = $derived(this.now.mode === null ? 0 : this.now.groups.slice(1).flat().length);

  groupOf(id: number): number[] {
    return this.now.groups.find((ids) => ids.includes(id)) ?? [id];
  }

  /** The stations that these would be placed among: the largest group, or before any run all, with one of a raw pile. */
  siteWithout(moving: readonly number[]): number[] {
    const { mode, groups, piled } = this.now;
    const rest = groups.map((ids) => ids.filter((id) => !moving.includes(id))).filter((ids) => ids.length > 0);
    if (mode !== null) return rest[0] ?? [];
    const first = piled.find((id) => !moving.includes(id));
    return rest.flat().filter((id) => id === first || !piled.includes(id));
  }

  choose({ a, b }: Link): void {
    [this.chosenLink, this.tab] = [pairKey(a, b), 'links'];
  }

  /** Forgets all that refers to the stations of a project. */
  reset(): void {
    this.open = false;
    this.tab = 'links';
    this.task = this.chosenLink = null;
    this.footprints = {};
  }
}

export const registration = new RegistrationPage();

export const nameOf = (id: number): string => project.byId(id)?.name ?? '';
