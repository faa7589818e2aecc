import type { Pose } from '../scan/pose.ts';
import type { History, Step } from './history.ts';
import { movedVertices, type Measurement } from './measuring/measurement.ts';
import type { Store } from './store.ts';

interface Row {
  id: string;
  position: number;
  body: string;
}

export class Measurements {
  readonly #store: Store;
  readonly #history: History;
  #all: Measurement[] | null = null;

  constructor(store: Store, history: History) {
    this.#store = store;
    this.#history = history;
  }

  /** Oldest first. */
  get all(): readonly Measurement[] {
    const read = (): Measurement[] =>
      this.#store
        .all<Row>('SELECT body FROM measurements ORDER BY position')
        .map(({ body }) => JSON.parse(body) as Measurement);
    return (this.#all ??= this.#store.guarded(read));
  }

  /** Adds one, or replaces that of the same id. */
  save(measurement: Measurement): void {
    const before = this.#row(measurement.id);
    const [{ next }] = this.#store.all<{ next: number }>(
      'SELECT coalesce(max(position), 0) + 1 AS next FROM measurements',
    );
    const after = { id: measurement.id, position: before?.position ?? next, body: JSON.stringify(measurement) };
    this.#replace(before ? 'change of a measurement' : 'measurement', measurement.id, before, after);
  }

  remove(id: string): void {
    const before = this.#row(id);
    if (before) this.#replace('removal of a measurement', id, before, undefined);
  }

  /** The measurements' part in a step that moves stations. Each vertex follows the station that measured it. */
  following(motions: ReadonlyMap<number, Pose>): Omit<Step, 'label'> {
    this.forget();
    const before = this.all.filter(({ vertices }) => vertices.some(({ station }) => motions.has(Number(station))));
    const after = before.map((each) => ({ ...each, vertices: movedVertices(each.vertices, motions) }));
    const put = (measurements: Measurement[]) => (): void => {
      this.forget();
      for (const each of measurements)
        this.#store.run('UPDATE measurements SET body = ? WHERE id = ?', JSON.stringify(each), each.id);
    };
    return { apply: put(after), revert: put(before) };
  }

  forget(): void {
    this.#all = null;
  }

  #row(id: string): Row | undefined {
    return this.#store.all<Row>('SELECT * FROM measurements WHERE id = ?', id)[0];
  }

  #replace(label: string, id: string, before: Row | undefined, after: Row | undefined): void {
    const put = (row: Row | undefined) => (): void => {
      this.forget();
      this.#store.run('DELETE FROM measurements WHERE id = ?', id);
      if (row)
        this.#store.run('INSERT INTO measurements (id, position, body) VALUES (?, ?, ?)', id, row.position, row.body);
    };
    this.#history.take({ label, apply: put(after), revert: put(before) });
  }
}
