import type { Edit, Filter } from '../edit/pure/edits.ts';
import { ScanfoldError } from '../errors.ts';
import { withJob } from '../jobs/job.ts';
import type { TaskInput, TaskName, TaskOutput } from '../jobs/task-table.ts';
import type { Judge } from './judge.ts';
import { filtersOf, type Marking } from './marks.ts';
import type { PickedRecord, PieceAddress, PlaneRequest } from './pure/planes.ts';
import { extentOf, hasTile, levelSize, tilesOfLevel, type CellAddress, type Pyramid } from './pure/summary.ts';
import { tileMemory, type TileStore } from './store.ts';

/** The faces of a coarse tile come from sixteen finer ones. */
const QUAD_MEMORY = 64 << 20;

const noSuch = (what: string): ScanfoldError => new ScanfoldError('usage', `the station has no such ${what}`);

/** Answers the window's questions about one pyramid. All reading is done on workers, ahead of background work. */
export class PyramidReader {
  readonly pyramid: Pyramid;
  readonly #store: TileStore;
  readonly #judge: Judge;

  constructor(folder: string, pyramid: Pyramid, judge: Judge) {
    const { width, height, header, layout, sweep } = pyramid;
    this.pyramid = pyramid;
    this.#store = { folder, width, height, header, layout, sweep };
    this.#judge = judge;
  }

  /** A packet of `Planes`. */
  async planes(piece: PieceAddress, planes: PlaneRequest, edits: Edit[]): Promise<Uint8Array> {
    const { pyramid } = this;
    const { selection = [], preview = null } = planes.marks ?? {};
    const marking = await this.#marking(planes.marks || planes.quads ? edits : [], selection, preview);
    const request = { store: this.#store, planes, marking, colorRange: pyramid.stretches.color };
    if ('chunk' in piece) {
      const chunk = pyramid.surface?.chunks[piece.chunk];
      if (!chunk) throw noSuch('faces');
      return this.#run('tiles.chunkPlanes', { ...request, chunk });
    }
    if (piece.layer >= pyramid.extents.length || !hasTile(pyramid, piece)) throw noSuch('tile');
    const tile = { tile: piece, closed: pyramid.closed, spacing: extentOf(pyramid, piece)?.spacing ?? 0 };
    return this.#run('tiles.tilePlanes', { ...request, ...tile }, planes.quads && piece.level > 0 ? QUAD_MEMORY : 0);
  }

  /** Null for an empty cell, and for a point that is hidden. */
  async record(cell: CellAddress, edits: Edit[]): Promise<PickedRecord | null> {
    const { width, height } = levelSize(this.pyramid, cell.level);
    if (!this.pyramid.extents[cell.layer]?.[cell.level] || cell.x >= width || cell.y >= height) throw noSuch('cell');
    return this.#run('tiles.readRecord', { store: this.#store, cell, marking: await this.#marking(edits, [], null) });
  }

  /** Some of an attribute's values, for a histogram. */
  sample(attribute: string): Promise<number[]> {
    return this.#run('tiles.sampleAttribute', { store: this.#store, attribute });
  }

  /** How many more points would be hidden with this filter. */
  async countFiltered(filter: Filter, edits: Edit[]): Promise<number> {
    const store = this.#store;
    const signal = this.#judge.previewSignal(this.pyramid.stamp, filter);
    const marking = await this.#marking(edits, [], filter);
    const tiles = this.pyramid.extents
      .flatMap((_, layer) => tilesOfLevel(store, { layer, level: 0 }))
      .flatMap((tile) => (extentOf(this.pyramid, tile) ? { store, tile, marking } : []));
    const counts = await withJob({ signal }, (job) => job.all('tiles.countFiltered', tiles, tileMemory(store)));
    return counts.reduce((sum, count) => sum + count, 0);
  }

  /** An image file that a browser can decode, if it is one at all. */
  texture(number: number): Promise<Uint8Array> {
    const checksum = this.pyramid.surface?.textures[number]?.checksum ?? null;
    if (checksum === null) throw noSuch('texture');
    return this.#run('tiles.readTexture', { folder: this.#store.folder, number, checksum });
  }

  async #marking(edits: Edit[], selection: Marking['selection'], preview: Filter | null): Promise<Marking> {
    const verdicts = await this.#judge.verdicts(this.#store, this.pyramid.stamp, filtersOf(edits), preview);
    return { edits, selection, preview, verdicts };
  }

  #run<Name extends TaskName>(task: Name, input: TaskInput<Name>, memory = 0): Promise<TaskOutput<Name>> {
    return withJob({ urgent: true }, (job) => job.run(task, input, memory + tileMemory(this.#store)));
  }
}
