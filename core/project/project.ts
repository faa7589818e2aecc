import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { locate, ScanfoldError } from '../base/errors.ts';
import { removeFolder } from '../base/io/temporary.ts';
import type { Job } from '../base/jobs/job.ts';
import { isInvertible, motionBetween, samePose, type Pose } from '../scan/pose.ts';
import type { InputOptions } from '../formats/inputs.ts';
import { tiedSelection } from '../operations/selection.ts';
import { tiedCrop } from '../operations/crop.ts';
import { Site, SiteMemory } from '../operations/site.ts';
import type { Operation } from '../operations/table.ts';
import type { ExportStation } from '../export/station.ts';
import { Catalog } from './catalog.ts';
import { openDatabase, requireSqliteSupport } from './database.ts';
import { CACHE_FOLDER, CATALOG_FILE, projectFolderOf, projectNameOf } from './folder.ts';
import { History, type Step } from './history.ts';
import { importPaths, type ImportResult } from './importing.ts';
import { Measurements } from './measurements.ts';
import { forDrawings } from './measuring/drawn.ts';
import { Presets } from './presets.ts';
import type { Labels, Station } from './pure/station.ts';
import { SiteRegistration } from './registration.ts';
import { CONTENT_NAME } from './rows.ts';
import { SavedViews } from './saved-views.ts';
import { exportStationOf, siteStationOf } from './scans.ts';
import { checkSources, type SourceReport } from './sources.ts';
import { Store } from './store.ts';
import { createProjectFolder } from './transfer.ts';

function labelOfChange(change: Partial<Labels>): string {
  if (change.name !== undefined) return 'rename';
  return change.tags ? 'change of tags' : 'change of notes';
}

/** An open project. Every change is committed before its method returns. */
export class Project {
  readonly folder: string;
  readonly name: string;
  readonly catalog: Catalog;
  readonly history: History;
  readonly presets: Presets;
  readonly views: SavedViews;
  readonly measurements: Measurements;
  readonly registration: SiteRegistration;
  onChange: () => void = () => undefined;
  readonly #store: Store;
  /** Removed stations stay in the catalog, for undo, until the project closes. */
  readonly #removed = new Set<number>();

  readonly #siteMemory = new SiteMemory();
  #site: { of: readonly Station[]; site: Site } | null = null;

  private constructor(folder: string, store: Store) {
    const changed = (): void => this.onChange();
    this.folder = folder;
    this.name = projectNameOf(folder);
    this.#store = store;
    this.catalog = new Catalog(store, folder, changed);
    this.history = new History((change) => {
      store.requireWritable();
      this.catalog.commit(change);
    });
    this.presets = new Presets(store, changed);
    this.views = new SavedViews(store);
    this.measurements = new Measurements(store, this.history);
    this.registration = new SiteRegistration(store, this);
  }

  /** Makes an empty project. `.scanfold` is added to a path that lacks it. */
  static async create(path: string): Promise<Project> {
    const folder = projectFolderOf(path);
    await createProjectFolder(folder);
    return Project.open(folder);
  }

  /** Reads the catalog only. Call `checkSources` before using the stations' scans. */
  static async open(path: string, { readOnly = false } = {}): Promise<Project> {
    requireSqliteSupport();
    const folder = projectFolderOf(path);
    const file = join(folder, CATALOG_FILE);
    if (!existsSync(file)) {
      const reason = existsSync(folder)
        ? `this is not a project: it has no ${CATALOG_FILE}`
        : 'there is no such project';
      throw new ScanfoldError('io', reason, { file: existsSync(path) ? path : folder });
    }
    let store: Store | undefined;
    try {
      store = new Store(await openDatabase(file, readOnly), file);
      return new Project(folder, store);
    } catch (error) {
      store?.close();
      throw locate(error, { file });
    }
  }

  get stations(): readonly Station[] {
    return this.catalog.stations;
  }

  /** The stations as they are now, for the masks that look at several. */
  get site(): Site {
    const { stations } = this;
    if (this.#site?.of !== stations)
      this.#site = { of: stations, site: new Site(stations.map(siteStationOf), this.#siteMemory) };
    return this.#site.site;
  }

  /** Every version's, so that no output replaces one. */
  get sourcePaths(): string[] {
    return this.catalog.sources().map(({ path }) => path);
  }

  get cacheFolder(): string {
    return join(this.folder, CACHE_FOLDER);
  }

  get readOnly(): boolean {
    return this.#store.readOnly;
  }

  /** The catalog of a read-only project, which only in memory is up to date and knows where its sources are now. */
  get unsavedCatalog(): Uint8Array | null {
    return this.readOnly ? this.#store.serialize() : null;
  }

  requireWritable(): void {
    this.#store.requireWritable();
  }

  /** The stations with this tag, or all. */
  exportStations(tag: string | null = null): ExportStation[] {
    return this.stations
      .filter(({ tags }) => tag === null || tags.includes(tag))
      .map(({ id }) => this.exportStation(id));
  }

  exportStation(id: number): ExportStation {
    const annotations = { name: this.name, measurements: forDrawings(this.measurements.all) };
    return {
      ...exportStationOf(this.catalog.station(id), this.site),
      group: this.registration.frameOf(id),
      annotations,
    };
  }

  async add(paths: readonly string[], job: Job, options?: InputOptions): Promise<ImportResult> {
    this.requireWritable();
    return importPaths(this.catalog, paths, job, options);
  }

  /** Also takes in what another process has written to the catalog. */
  checkSources(job: Job): Promise<SourceReport> {
    if (this.#store.changedElsewhere()) {
      this.presets.forget();
      this.measurements.forget();
      this.registration.forget();
      this.catalog.reload();
    }
    return checkSources(this.catalog, this.folder, job);
  }

  remove(ids: readonly number[]): void {
    const mark = (removed: boolean) => (): void => ids.forEach((id) => this.catalog.setRemoved(id, removed));
    for (const id of ids) this.#removed.add(this.catalog.station(id).id);
    const label = ids.length === 1 ? 'removal of a station' : `removal of ${ids.length} stations`;
    this.history.take({ label, apply: mark(true), revert: mark(false) });
  }

  /** Showing and hiding is a way of looking, so it is kept but is no step to undo. */
  relabel(changes: readonly (Partial<Labels> & { id: number })[]): void {
    const before = changes.map(({ id }) => this.catalog.station(id));
    const apply = (): void => changes.forEach((change) => this.catalog.setLabels(change.id, change));
    const told = changes.find(({ name, tags, notes }) => (name ?? tags ?? notes) !== undefined);
    if (!told) return this.catalog.commit(apply);
    const revert = (): void =>
      before.forEach(({ id, name, tags, notes }) => this.catalog.setLabels(id, { name, tags, notes }));
    this.history.take({ label: labelOfChange(told), apply, revert });
  }

  /** Replaces the operations of some stations, as one step. */
  setOperations(label: string, changes: readonly { id: number; operations: readonly Operation[] }[]): void {
    const before = changes.map(({ id }) => this.catalog.station(id));
    const after = before.map(({ name, pose, placedPhotos }, at) =>
      changes[at].operations.map((operation): Operation => {
        if (operation.type === 'photoColor' && !placedPhotos)
          throw new ScanfoldError('usage', 'the station has no photos that can colour it', { scan: name });
        if (operation.type === 'crop') return tiedCrop(operation, pose);
        return 'selection' in operation
          ? { ...operation, selection: tiedSelection(operation.selection, pose) }
          : operation;
      }),
    );
    this.history.take({
      label,
      apply: () => before.forEach((station, at) => this.catalog.setOperations(station, after[at])),
      revert: () => before.forEach((station) => this.catalog.setOperations(station, station.operations)),
    });
  }

  /** Moves stations, as one step with whatever goes `along`. Null takes one back to its file's pose. */
  setPoses(changes: readonly { id: number; pose: Pose | null }[], label?: string, along?: Omit<Step, 'label'>): void {
    const moves = [...new Map(changes.map(({ id, pose }) => [id, pose]))].flatMap(([id, wanted]) => {
      const { name, pose, filePose, moved } = this.catalog.station(id);
      const [before, after] = [moved ? pose : null, wanted && !samePose(wanted, filePose) ? wanted : null];
      if (after && !isInvertible(after))
        throw new ScanfoldError('usage', 'a pose must be finite, and must not flatten the scan', { scan: name });
      const stays = before && after ? samePose(before, after) : before === after;
      return stays ? [] : { id, before, after, motion: motionBetween(pose, after ?? filePose) };
    });
    if (moves.length === 0 && !along) return;
    this.#takeMoving(new Map(moves.map(({ id, motion }) => [id, motion])), {
      label: label ?? (moves.length === 1 ? 'move of a station' : `move of ${moves.length} stations`),
      apply: () => {
        moves.forEach(({ id, after }) => this.catalog.setPose(id, after));
        along?.apply();
      },
      revert: () => {
        moves.forEach(({ id, before }) => this.catalog.setPose(id, before));
        along?.revert();
      },
    });
  }

  setVersion(id: number, version: number): void {
    const station = this.catalog.station(id);
    if (!station.versions.some((known) => known.id === version)) {
      throw new ScanfoldError('usage', `there is no version ${version}`, { scan: station.name });
    }
    // A stack's manifest may give another pose.
    const pose = station.moved ? station.pose : this.catalog.filePose(version);
    const motions = new Map(samePose(pose, station.pose) ? [] : [[id, motionBetween(station.pose, pose)]]);
    this.#takeMoving(motions, {
      label: 'change of version',
      apply: () => this.catalog.setVersion(id, version),
      revert: () => this.catalog.setVersion(id, station.version),
    });
  }

  /** Deletes the tiles that no version needs, and the stations whose removal a crash left open to undo. */
  async tidy(): Promise<void> {
    if (this.readOnly) return;
    const stale = this.#store.all<{ id: number }>('SELECT id FROM stations WHERE removed').map(({ id }) => id);
    const final = stale.filter((id) => !this.#removed.has(id));
    if (final.length > 0) this.catalog.commit(() => this.catalog.purge(final));
    const names = await readdir(this.cacheFolder).catch(() => []);
    const needed = new Set(this.catalog.contents());
    for (const name of names) {
      if (CONTENT_NAME.test(name) && !needed.has(name)) await removeFolder(join(this.cacheFolder, name));
    }
  }

  close(): void {
    this.onChange = () => undefined;
    try {
      if (this.#removed.size > 0) this.catalog.commit(() => this.catalog.purge(this.#removed));
    } finally {
      this.#removed.clear();
      this.#store.close();
    }
  }

  /**
   * Takes a step that moves stations, and moves their measured points in it. Nothing else is stored in the project
   * frame: photos follow in `withPose`, boxes keep the pose that they were drawn at, and tiles are in the stored frame.
   */
  #takeMoving(motions: ReadonlyMap<number, Pose>, step: Step): void {
    const parts = [step, this.measurements.following(motions)];
    this.history.take({
      label: step.label,
      apply: () => parts.forEach((part) => part.apply()),
      revert: () => parts.forEach((part) => part.revert()),
    });
  }
}
