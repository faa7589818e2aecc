import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { withJob } from '../../base/jobs/job.ts';
import { isWhole, keyOf, reachOf } from '../../operations/evaluate.ts';
import type { Filter, Mask } from '../../operations/table.ts';
import { newFilterMask, type FilterMasks } from './filter-mask.ts';
import { FULL_SIZE, tilesOfLevel, type Pyramid, type Size } from './pure/summary.ts';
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

export const isWholeIn = ({ layout, header }: Pick<TileStore, 'layout' | 'header'>, mask: Mask): boolean =>
  isWhole(mask, layout !== null && !header.recovered?.spacing);

/** Where the masks of a whole scan lie that were last found for some tiles, by each filter's key. */
interface Shown extends Record<'applied' | 'tried', Map<string, string>> {
  layers: number;
}

/**
 * Has each filter that looks at neighbours run once, however many tiles ask for its mask. One of a whole scan may take
 * minutes, so no tile waits for it: until it is found, they show the one before, or none.
 */
export class FilterMaskCache {
  /** The least recently used first. */
  readonly #known = new Map<string, Known>();
  /** By the stamp of the tiles. */
  readonly #shown = new Map<string, Shown>();
  #preview = { key: '', stop: new AbortController() };

  /** Aborts when another filter is previewed: dragging a slider must not queue up a run for each place it passes. */
  previewSignal(filter: Mask): AbortSignal {
    const key = keyOf(filter);
    if (key !== this.#preview.key) {
      this.#preview.stop.abort();
      this.#preview = { key, stop: new AbortController() };
    }
    return this.#preview.stop.signal;
  }

  /** Those of applied filters are also kept beside the tiles, for the next time that the project opens. */
  async filterMasks(store: TileStore, stamp: string, applied: Mask[], preview: Filter | null): Promise<FilterMasks> {
    const filterMasks: FilterMasks = new Map();
    for (const filter of [...applied, ...(preview ? [preview] : [])]) {
      const whole =
        isWholeIn(store, filter) && (await this.#shownWhole(store, stamp, keyOf(filter), filter === preview));
      if (whole) filterMasks.set(keyOf(filter), whole);
      if (whole !== false || !store.layout || reachOf(filter) === 0) continue;
      const name = createHash('sha256').update(stamp).update(keyOf(filter)).digest('hex').slice(0, 24);
      const path = join(store.folder, `mask-${name}.bin`);
      const signal = filter === preview ? this.previewSignal(filter) : undefined;
      const known = this.#find(path, () => this.#start(store, path, filter, signal));
      await known.ready;
      if (filter !== preview) await (known.saved ??= save(path, known.bits));
      filterMasks.set(keyOf(filter), known.bits);
    }
    return filterMasks;
  }

  /** Sees to it that a mask of the whole scan is at `path`. */
  async ensureWhole(pyramid: Pyramid, path: string, find: () => Promise<Uint8Array>): Promise<void> {
    if (await this.#loadWhole(pyramid, pyramid.extents.length, path)) return;
    const bits = await find();
    await save(path, bits);
    this.#known.delete(path);
    this.#find(path, () => ({ bits, ready: Promise.resolve(true) }));
  }

  /** From now on the tiles show the masks at these paths. Returns all the paths that they use. */
  showWhole({ stamp, extents }: Pyramid, preview: boolean, paths: Map<Mask, string>): string[] {
    const shown: Shown = this.#shown.get(stamp) ?? { layers: extents.length, applied: new Map(), tried: new Map() };
    shown[preview ? 'tried' : 'applied'] = new Map([...paths].map(([mask, path]) => [keyOf(mask), path]));
    this.#shown.set(stamp, shown);
    return [...shown.applied.values(), ...shown.tried.values()];
  }

  async #shownWhole(image: Size, stamp: string, key: string, preview: boolean): Promise<Uint8Array | null> {
    const shown = this.#shown.get(stamp);
    // A filter that has just been applied is the one that was tried.
    const path = (preview ? undefined : shown?.applied.get(key)) ?? shown?.tried.get(key);
    return shown && path ? this.#loadWhole(image, shown.layers, path) : null;
  }

  async #loadWhole(image: Size, layers: number, path: string): Promise<Uint8Array | null> {
    const known = this.#find(path, () => {
      const bits = newFilterMask(image, layers);
      return { bits, ready: withJob({ urgent: true }, (job) => job.run('tiles.loadFilterMask', { path, bits })) };
    });
    if (await known.ready.catch(() => false)) return known.bits;
    if (this.#known.get(path) === known) this.#known.delete(path);
    return null;
  }

  #find(path: string, start: () => Known): Known {
    const known = this.#known.get(path) ?? start();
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
