import { readdir, readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { isCancelled, locate, messageOf } from '../base/errors.ts';
import { makeScratchFolder, removeAbandoned, removeFolder, scratchRoot } from '../base/io/temporary.ts';
import { withJob, type Progress } from '../base/jobs/job.ts';
import type { Project } from './project.ts';
import type { Station } from './pure/station.ts';
import { WAITING } from './rows.ts';
import { scanOf, unmoved } from './scans.ts';
import { openPyramid, THUMBNAIL_FILE } from './tiles/cache.ts';
import type { Pyramid } from './tiles/pure/summary.ts';

/** A cache that is damaged again after so many rebuilds lies on a disk that cannot be trusted. */
const MAX_REBUILDS = 3;

interface Build extends Progress {
  station: Station;
  controller: AbortController;
}

const keyOf = ({ id, content }: Station): string => `${id} ${content}`;

/** Gives every waiting station its tiles: from the cache where that is whole, else by building them one at a time. */
export class Indexer {
  readonly #project: Project;
  readonly #onChange: () => void;
  /** Waiting stations whose cache has been looked at and will not do. */
  readonly #uncached = new Set<string>();
  readonly #rebuilds = new Map<string, number>();
  /** By content, the tiles that a read-only project lacks. They last until it closes. */
  readonly #scratch = new Map<string, string>();
  #checking: Promise<void> | null = null;
  #building: Promise<void> | null = null;
  #build: Build | null = null;
  #preferred: number | null = null;
  #built = 0;
  #closed = false;

  constructor(project: Project, onChange: () => void) {
    this.#project = project;
    this.#onChange = onChange;
  }

  /** Of all that has been built since the last rest, or null at rest. */
  get progress(): { station: string; done: number; total: number; fraction: number } | null {
    if (!this.#build) return null;
    const total = this.#built + 1 + this.#waiting().length;
    const { station, fraction } = this.#build;
    return { station: station.name, done: this.#built, total, fraction: (this.#built + fraction) / total };
  }

  folderOf(station: Station): string {
    return this.#scratch.get(station.content) ?? join(this.#project.cacheFolder, station.content);
  }

  /** The station that the user is looking at goes first. */
  prefer(id: number): void {
    this.#preferred = id;
  }

  /** Call it after every change of the project. */
  wake(): void {
    if (this.#closed) return;
    const current = this.#build?.station;
    if (current && this.#project.catalog.find(current.id)?.content !== current.content) this.#build?.controller.abort();
    const again = (): void => {
      this.#onChange();
      this.wake();
    };
    const waiting = this.#waiting();
    const unchecked = waiting.filter((station) => !this.#uncached.has(keyOf(station)));
    const next = waiting.find(({ id }) => id === this.#preferred) ?? waiting[0];
    if (unchecked.length > 0) {
      this.#checking ??= this.#check(unchecked).then(() => ((this.#checking = null), again()));
    }
    if (this.#building) return;
    if (!next) this.#built = 0;
    else if (this.#uncached.has(keyOf(next))) {
      // Deferred, because starting changes the project, which calls back here.
      this.#building = Promise.resolve(next)
        .then((station) => this.#index(station))
        .then(() => ((this.#building = null), again()));
    }
  }

  /** Leaves the stations that are not ready as they are, until `retry` or the next opening. */
  stop(): void {
    const stopped = [...this.#waiting(), ...(this.#build ? [this.#build.station] : [])];
    this.#build?.controller.abort();
    for (const station of stopped) this.#project.catalog.setStatus(station, { ...WAITING, state: 'stopped' });
  }

  retry(id: number): void {
    const station = this.#project.catalog.station(id);
    this.#rebuilds.delete(keyOf(station));
    if (station.state === 'stopped' || station.state === 'failed') this.#project.catalog.setStatus(station, WAITING);
  }

  /** A read found the station's tiles damaged or gone. */
  rebuild(id: number): void {
    const station = this.#project.catalog.find(id);
    if (station?.state !== 'ready') return;
    const rebuilds = (this.#rebuilds.get(keyOf(station)) ?? 0) + 1;
    this.#rebuilds.set(keyOf(station), rebuilds);
    if (rebuilds > MAX_REBUILDS)
      return this.#fail(station, `${this.folderOf(station)}: the cache keeps getting damaged`);
    this.#uncached.add(keyOf(station));
    this.#project.catalog.setStatus(station, WAITING);
  }

  /** Notices a cache folder that has been deleted under the open project. */
  async checkFolders(): Promise<void> {
    const ready = this.#project.stations.filter(({ state }) => state === 'ready');
    const present = new Set(await readdir(this.#project.cacheFolder).catch(() => []));
    for (const content of this.#scratch.keys()) present.add(content);
    for (const station of ready) {
      if (!present.has(station.content) && !this.#closed) this.#project.catalog.setStatus(station, WAITING);
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#build?.controller.abort();
    await Promise.all([this.#checking, this.#building]);
    await Promise.allSettled([...this.#scratch.values()].map((folder) => removeFolder(dirname(folder))));
  }

  #waiting(): Station[] {
    return this.#project.stations.filter(({ state }) => state === 'waiting');
  }

  async #check(stations: Station[]): Promise<void> {
    for (const station of stations) {
      const pyramid = await openPyramid(this.folderOf(station));
      if (this.#closed) return;
      if (!pyramid) this.#uncached.add(keyOf(station));
      else await this.#accept(station, pyramid, null).catch((error: unknown) => this.#fail(station, error));
    }
  }

  async #index(station: Station): Promise<void> {
    const now = this.#project.catalog.find(station.id);
    if (this.#closed || now?.state !== 'waiting' || now.content !== station.content) return;
    const build: Build = { station, controller: new AbortController(), stage: '', fraction: 0 };
    const [warnings, remarks]: string[][] = [[], []];
    this.#build = build;
    this.#project.catalog.setStatus(station, { ...WAITING, state: 'indexing' });
    const settings = {
      signal: build.controller.signal,
      onWarning: (warning: string) => void warnings.push(warning),
      onNote: (note: string) => void remarks.push(note),
      onProgress: (progress: Progress) => {
        Object.assign(build, progress);
        this.#onChange();
      },
    };
    try {
      if (this.#project.readOnly) await this.#lendFolder(station);
      const pyramid = await withJob(settings, async (job) => {
        const [{ buildPyramid }, scan] = await Promise.all([
          import('./tiles/build.ts'),
          scanOf(unmoved(station), false, job),
        ]);
        return buildPyramid(scan, this.folderOf(station), job);
      });
      await this.#accept(station, pyramid, { warnings, remarks });
    } catch (error) {
      if (!isCancelled(error)) this.#fail(station, locate(error, { file: station.source.path, scan: station.name }));
    }
    this.#uncached.delete(keyOf(station));
    this.#built++;
    this.#build = null;
  }

  async #lendFolder({ content }: Station): Promise<void> {
    if (this.#scratch.has(content)) return;
    await removeAbandoned(scratchRoot());
    this.#scratch.set(content, join(makeScratchFolder(), content));
  }

  /** `told` is what a fresh build had to say. */
  async #accept(station: Station, pyramid: Pyramid, told: Pick<Station, 'warnings' | 'remarks'> | null): Promise<void> {
    const { catalog } = this.#project;
    if (told || station.points === null) {
      const { points, bounds, grid, header } = pyramid;
      const thumbnail = await readFile(join(this.folderOf(station), THUMBNAIL_FILE)).catch(() => null);
      const measured = {
        content: station.content,
        points,
        bounds,
        grid,
        fields: header.fields,
        ...(told ?? { warnings: [] }),
      };
      catalog.commit(() => catalog.setMeasured(station, measured, thumbnail));
    }
    catalog.setStatus(station, { state: 'ready', problem: null, stamp: pyramid.stamp });
  }

  #fail(station: Station, error: unknown): void {
    this.#project.catalog.setStatus(station, { state: 'failed', problem: messageOf(error), stamp: null });
  }
}
