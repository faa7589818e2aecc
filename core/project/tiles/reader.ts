import { isCancelled, ScanfoldError } from '../../base/errors.ts';
import { withJob, type Job } from '../../base/jobs/job.ts';
import type { TaskInput, TaskName, TaskOutput } from '../../base/jobs/task.ts';
import type { Pose } from '../../scan/pose.ts';
import { summedCounts } from '../../operations/evaluate.ts';
import type { Filter, Mask } from '../../operations/table.ts';
import type { SnapRequest } from '../fitting/snap.ts';
import type { Facet } from '../fitting/walls.ts';
import type { Snapped } from '../measuring/measurement.ts';
import { isWholeIn, type FilterMaskCache } from './filter-masks.ts';
import type { Flagging } from './point-flags.ts';
import { placedPyramid } from './pure/placing.ts';
import type { NodeAddress, PickedRecord, PlaneRequest } from './pure/planes.ts';
import { extentOf, hasTile, levelSize, tilesOfLevel, type CellAddress, type Pyramid } from './pure/summary.ts';
import { tileMemory, type TileStore } from './store.ts';

/** The faces of a coarse tile come from sixteen finer ones. */
const QUAD_MEMORY = 64 << 20;

const noSuch = (what: string): ScanfoldError => new ScanfoldError('usage', `the station has no such ${what}`);

/** Answers the window's questions about one pyramid. All reading is done on workers, ahead of background work. */
export class PyramidReader {
  readonly pyramid: Pyramid;
  readonly #store: TileStore;
  readonly #maskCache: FilterMaskCache;

  constructor(folder: string, pyramid: Pyramid, maskCache: FilterMaskCache) {
    const { width, height, header, layout, angularSteps } = pyramid;
    this.pyramid = pyramid;
    this.#store = { folder, width, height, header, layout, angularSteps };
    this.#maskCache = maskCache;
  }

  /** A reader of the same tiles that gives coordinates, normals and selections for a station at this pose. */
  at(pose: Pose): PyramidReader {
    const reader = new PyramidReader(this.#store.folder, this.pyramid, this.#maskCache);
    reader.#store.header = { ...this.#store.header, pose };
    return reader;
  }

  /** A packet of `Planes`. */
  async planes(node: NodeAddress, planes: PlaneRequest, masks: Mask[]): Promise<Uint8Array> {
    const { pyramid } = this;
    const { selection = [], preview = null } = planes.pointFlags ?? {};
    const flagging = await this.#flagging(planes.pointFlags || planes.quads ? masks : [], selection, preview);
    const request = { store: this.#store, planes, flagging, colorRange: pyramid.stretches.color };
    if ('chunk' in node) {
      const chunk = pyramid.surface?.chunks[node.chunk];
      if (!chunk) throw noSuch('faces');
      return this.#run('tiles.chunkPlanes', { ...request, chunk });
    }
    if (node.layer >= pyramid.extents.length || !hasTile(pyramid, node)) throw noSuch('tile');
    const tile = { tile: node, closed: pyramid.closed, spacing: extentOf(pyramid, node)?.spacing ?? 0 };
    return this.#run('tiles.tilePlanes', { ...request, ...tile }, planes.quads && node.level > 0 ? QUAD_MEMORY : 0);
  }

  /** Null for an empty cell, and for a point that is hidden. */
  async record(cell: CellAddress, masks: Mask[]): Promise<PickedRecord | null> {
    const { width, height } = levelSize(this.pyramid, cell.level);
    if (!this.pyramid.extents[cell.layer]?.[cell.level] || cell.x >= width || cell.y >= height) throw noSuch('cell');
    return this.#run('tiles.readRecord', { store: this.#store, cell, flagging: await this.#flagging(masks, [], null) });
  }

  /** What the points around a click fit. Null where they show nothing of the kind. */
  async snap(request: SnapRequest, masks: Mask[]): Promise<Snapped | null> {
    const source = { store: this.#store, flagging: await this.#flagging(masks, [], null) };
    return this.#run('tiles.snapInTiles', { ...source, ...request, extents: this.pyramid.extents });
  }

  /** About so many flat pieces of the station. */
  async facets(most: number, masks: Mask[]): Promise<Facet[]> {
    const { focus } = placedPyramid(this.pyramid, this.#store.header.pose);
    const source = { store: this.#store, flagging: await this.#flagging(masks, [], null) };
    return focus ? this.#run('tiles.facetsInTiles', { ...source, focus, most }) : [];
  }

  /** Some of an attribute's values, for a histogram. */
  sample(attribute: string): Promise<number[]> {
    return this.#run('tiles.sampleAttribute', { store: this.#store, attribute });
  }

  /** How many more points would be hidden with this filter. */
  async countFiltered(filter: Filter, masks: Mask[]): Promise<number> {
    if (isWholeIn(this.#store, filter)) throw new ScanfoldError('usage', 'the tiles alone cannot count this filter');
    const signal = this.#maskCache.previewSignal(filter);
    const left = await withJob({ signal }, (job) => this.#countLeft(masks, filter, job));
    return left[masks.length] - left[masks.length + 1];
  }

  /** How many points there are, and then how many are left after each mask. With `preview` the last is only tried. */
  async countLeft(masks: readonly Mask[], preview: boolean, job: Job): Promise<number[]> {
    const tried = preview ? (masks.at(-1) as Filter) : null;
    try {
      return await this.#countLeft(masks.slice(0, preview ? -1 : undefined), tried, job);
    } catch (error) {
      job.throwIfCancelled();
      // A late request for a tile, with the filter that was tried before, has cut in.
      if (isCancelled(error)) return this.countLeft(masks, preview, job);
      throw error;
    }
  }

  /** An image file that a browser can decode, if it is one at all. */
  texture(number: number): Promise<Uint8Array> {
    const checksum = this.pyramid.surface?.textures[number]?.checksum ?? null;
    if (checksum === null) throw noSuch('texture');
    return this.#run('tiles.readTexture', { folder: this.#store.folder, number, checksum });
  }

  async #countLeft(applied: Mask[], tried: Filter | null, job: Job): Promise<number[]> {
    const store = this.#store;
    const masks = tried ? [...applied, tried] : applied;
    const flagging = { ...(await this.#flagging(applied, [], tried)), masks, preview: null };
    const tiles = this.pyramid.extents
      .flatMap((_, layer) => tilesOfLevel(store, { layer, level: 0 }))
      .flatMap((tile) => (extentOf(this.pyramid, tile) ? { store, tile, flagging } : []));
    return summedCounts(await job.all('tiles.countTile', tiles, tileMemory(store)), masks);
  }

  async #flagging(masks: Mask[], selection: Flagging['selection'], preview: Filter | null): Promise<Flagging> {
    const filterMasks = await this.#maskCache.filterMasks(this.#store, this.pyramid.stamp, masks, preview);
    return { masks, selection, preview, filterMasks };
  }

  #run<Name extends TaskName>(task: Name, input: TaskInput<Name>, memory = 0): Promise<TaskOutput<Name>> {
    return withJob({ urgent: true }, (job) => job.run(task, input, memory + tileMemory(this.#store)));
  }
}
