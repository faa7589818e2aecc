import type { Pose } from '../../core/scan/pose.ts';
import type { Operation } from '../../core/operations/table.ts';
import type { Measurement, Placed } from '../../core/project/measuring/measurement.ts';
import type { Labels, Station } from '../../core/project/pure/station.ts';
import { api } from './api.ts';
import { feed } from './feed.svelte.ts';
import { send } from './notices.svelte.ts';
import { remembered } from './settings.svelte.ts';

/** Ids mean something only within one project. */
interface Chosen {
  project: string | undefined;
  ids: number[];
}

const lastActive = remembered<Chosen>('active-station', { project: undefined, ids: [] });

class ProjectState {
  readonly entry = $derived(feed.values.project);
  readonly stations = $derived(feed.stations);
  readonly measurements = $derived(feed.values.measurements);
  selectedMeasurement = $state<string | null>(null);
  #chosen = $state.raw<Chosen>({ project: undefined, ids: [] });
  readonly #byId = $derived(new Map(this.stations.map((station) => [station.id, station])));

  /** The station that the flat views and the inspector show. Null only in a project without stations. */
  readonly active: Station | null = $derived(this.#resolve(lastActive.value)[0] ?? this.stations[0] ?? null);

  /** The stations that are selected in the list: at least the active one. */
  readonly selected: Station[] = $derived.by(() => {
    const chosen = this.#resolve(this.#chosen);
    return chosen.length > 0 || !this.active ? chosen : [this.active];
  });

  readonly tags = $derived([...new Set(this.stations.flatMap(({ tags }) => tags))].sort((a, b) => a.localeCompare(b)));

  byId(id: number): Station | undefined {
    return this.#byId.get(id);
  }

  activate(id: number, selection: number[] = [id]): void {
    lastActive.value = { project: this.entry?.path, ids: [id] };
    this.#chosen = { project: this.entry?.path, ids: selection };
  }

  relabel(changes: (Partial<Labels> & { id: number })[]): Promise<boolean> {
    return send(api.stations.relabel.$post({ json: { changes } }));
  }

  /** One step to undo. Null is the file's pose. */
  setPoses(changes: { id: number; pose: Pose | null }[]): Promise<boolean> {
    return send(api.stations.move.$post({ json: { changes } }));
  }

  /** One step to undo. `label` completes "Undo ...". */
  addOperations(additions: { station: number; operation: Operation }[], label: string): Promise<boolean> {
    return send(api.cleaning.add.$post({ json: { label, additions } }));
  }

  /** Names it with the next free number, saves and selects it. */
  addMeasurement(noun: string, placed: Placed): Promise<boolean> {
    const stem = `${noun} `;
    const numbers = this.measurements.map(
      ({ name }) => (name.startsWith(stem) && Number(name.slice(stem.length))) || 0,
    );
    this.selectedMeasurement = crypto.randomUUID();
    return this.saveMeasurement({
      id: this.selectedMeasurement,
      name: stem + (Math.max(0, ...numbers) + 1),
      ...placed,
    });
  }

  saveMeasurement(measurement: Measurement): Promise<boolean> {
    return send(api.measuring.save.$post({ json: measurement }));
  }

  #resolve({ project, ids }: Chosen): Station[] {
    return project === this.entry?.path ? ids.flatMap((id) => this.byId(id) ?? []) : [];
  }
}

export const project = new ProjectState();
