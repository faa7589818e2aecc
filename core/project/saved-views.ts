import { viewSchema, type NamedView, type SavedView } from './pure/view.ts';
import type { Store } from './store.ts';

/** The name of the view that the window was left at. */
const CURRENT = '';

/** A view is a way of looking, so it is kept but is no step to undo. */
export class SavedViews {
  readonly #store: Store;

  constructor(store: Store) {
    this.#store = store;
  }

  /** One that cannot be read is left out, since it is no reason to refuse its project. */
  get all(): { current: SavedView | null; named: NamedView[] } {
    const views = this.#store
      .all<{ name: string; body: string }>(
        'SELECT name, body FROM views WHERE json_valid(body) ORDER BY name COLLATE NOCASE',
      )
      .flatMap(({ name, body }) => {
        const view = viewSchema.safeParse(JSON.parse(body)).data;
        return view ? { name, view } : [];
      });
    return {
      current: views.find(({ name }) => name === CURRENT)?.view ?? null,
      named: views.filter(({ name }) => name !== CURRENT),
    };
  }

  /** A read-only project keeps it until it closes. */
  keep(view: SavedView): void {
    this.#put({ name: CURRENT, view });
  }

  /** Replaces one of the same name. */
  save(named: NamedView): void {
    this.#store.requireWritable();
    this.#put(named);
  }

  remove(name: string): void {
    this.#store.requireWritable();
    this.#store.run('DELETE FROM views WHERE name = ?', name);
  }

  #put({ name, view }: NamedView): void {
    this.#store.run('INSERT OR REPLACE INTO views (name, body) VALUES (?, ?)', name, JSON.stringify(view));
  }
}
