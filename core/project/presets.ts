import { ScanfoldError } from '../base/errors.ts';
import { planBatch } from '../export/batch-plan.ts';
import type { Preset } from './pure/preset.ts';
import type { Store } from './store.ts';

export class Presets {
  readonly #store: Store;
  readonly #onChange: () => void;
  #all: Preset[] | null = null;

  constructor(store: Store, onChange: () => void) {
    this.#store = store;
    this.#onChange = onChange;
  }

  /** By name. */
  get all(): readonly Preset[] {
    const read = (): Preset[] =>
      this.#store
        .all<{ name: string; body: string }>('SELECT name, body FROM presets ORDER BY name COLLATE NOCASE')
        .map(({ name, body }) => ({ ...(JSON.parse(body) as Preset), name }));
    return (this.#all ??= this.#store.guarded(read));
  }

  /** The error lists those that there are. */
  named(name: string): Preset {
    const preset = this.all.find((candidate) => candidate.name === name);
    if (preset) return preset;
    const known = this.all.map((other) => `"${other.name}"`).join(', ') || 'none';
    throw new ScanfoldError('usage', `there is no preset "${name}"; this project has ${known}`);
  }

  /** Replaces one of the same name. Throws a `usage` error for a bad option or pattern. */
  save({ name, outputs, pattern, tag }: Preset): void {
    this.#store.requireWritable();
    planBatch([], { outputs, pattern });
    const body = JSON.stringify({ outputs, pattern, tag });
    this.#store.run('INSERT OR REPLACE INTO presets (name, body) VALUES (?, ?)', name, body);
    this.forget();
  }

  remove(name: string): void {
    this.#store.requireWritable();
    this.#store.run('DELETE FROM presets WHERE name = ?', name);
    this.forget();
  }

  forget(): void {
    this.#all = null;
    this.#onChange();
  }
}
