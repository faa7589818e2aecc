import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { withJob } from '../../base/jobs/job.ts';
import { keyOf, reachOf } from '../../operations/evaluate.ts';
import type { Filter, Mask } from '../../operations/table.ts';
import { newFilterMask, type FilterMasks } from './filter-mask.ts';
import { FULL_SIZE, tilesOfLevel } from './pure/summary.ts';
import { tileMemory, type TileStore } from './store.ts';

/** Masks that are not in use are forgotten beyond this. */
const KEPT_BYTES = 64 << 20;

interface Known {
  bits: Uint8Array;
  ready: Promise<unknown>;
  saved?: Promise<unknown>;
}

/** It only saves time later, so a full or read-only disk is no reason to show nothing now. */
const save = (path: string, bits: Uint8Array): Promise<unknown> =>
  withJob({ urgent: true }, (job) => job.run('tiles.saveFilterMask', { path, bits })).catch(() => undefined);

/** Has each filter that looks at neighbours run once, however many tiles ask for its mask. */
export class FilterMaskCache {
  /** The least recently used first. */
  readonly #known = new Map<string, Known>();
  #preview = { key: '', stop: new AbortController() };

  /** Aborts when another filter is previewed: dragging a slider must not queue up a run for each place it passes. */
  previewSignal(stamp: string, filter: Mask): AbortSignal {
    const key = stamp + JSON.stringify(filter);
    if (key !== this.#preview.key) {
      this.#preview.stop.abort();
      this.#preview = { key, stop: new AbortController() };
    }
    return this.#preview.stop.signal;
  }

  /** Those of applied filters are also kept beside the tiles, for the next time that the project opens. */
  async filterMasks(store: TileStore, stamp: string, applied: Mask[], preview: Filter | null): Promise<FilterMasks> {
    const filterMasks: FilterMasks = new Map();
    for (const filter of store.layout ? [...applied, ...(preview ? [preview] : [])] : []) {
      if (reachOf(filter) === 0) continue;
      const name = createHash('sha256').update(stamp).update(keyOf(filter)).digest('hex').slice(0, 24);
      const path = join(store.folder, `mask-${name}.bin`);
      const known = this.#find(store, path, filter, filter === preview ? this.previewSignal(stamp, filter) : undefined);
      await known.ready;
      if (filter !== preview) await (known.saved ??= save(path, known.bits));
      filterMasks.set(keyOf(filter), known.bits);
    }
    return filterMasks;
  }

  #find(store: TileStore, path: string, filter: Mask, signal?: AbortSignal): Known {
    const known = this.#known.get(path) ?? this.#start(store, path, filter, signal);
    this.#known.delete(path);
    let bytes = [...this.#known.values()].reduce((sum, { bits }) => sum + bits.length, 0);
    for (const [oldest, { bits }] of this.#known) {
      if (bytes > KEPT_BYTES) this.#known.delete(oldest);
      bytes -= bits.length;
    }
    this.#known.set(path, known);
    return known;
  }

  #start(store: TileStore, path: string, filter: Mask, signal?: AbortSignal): Known {
    const bits = newFilterMask(store);
    const known: Known = {
      bits,
      ready: withJob({ urgent: true, signal }, async (job) => {
        const tiles = tilesOfLevel(store, FULL_SIZE).map((tile) => ({ store, tile, filter, bits }));
        if (await job.run('tiles.loadFilterMask', { path, bits })) known.saved = Promise.resolve();
        else await job.all('tiles.maskTile', tiles, tileMemory(store));
      }),
    };
    known.ready.catch(() => this.#known.get(path) === known && this.#known.delete(path));
    return known;
  }
}
