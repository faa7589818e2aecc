import { randomUUID } from 'node:crypto';
import { ScanfoldError } from '../base/errors.ts';
import { ExportBatch, type BatchItem } from '../export/batch.ts';
import type { Project } from '../project/index.ts';
import type { WindowBatchRequest } from './batch-request.ts';
import type { Feed } from './feed.ts';
import type { Preferences } from './preferences.ts';
import type { BatchSummary, QueuedOutput } from './pure/state.ts';

interface Entry {
  id: string;
  project: string;
  request: WindowBatchRequest;
  batch: ExportBatch;
  outputs: QueuedOutput[];
}

const isOpen = ({ state }: BatchItem): boolean => state === 'waiting' || state === 'running';

/** Batch exports, one after another. They outlive the closing of their project, and are remembered until they end. */
export class ExportQueue {
  readonly #entries = new Map<string, Entry>();
  readonly #preferences: Preferences;
  readonly #feed: Feed;
  #tail: Promise<unknown> = Promise.resolve();
  #closed = false;

  constructor(preferences: Preferences, feed: Feed) {
    this.#preferences = preferences;
    this.#feed = feed;
  }

  outputs(project: Project | null): QueuedOutput[] {
    return this.#shownIn(project).flatMap(({ outputs }) => outputs);
  }

  get running(): number {
    return [...this.#entries.values()].filter(({ batch }) => batch.items.some(isOpen)).length;
  }

  summaries(project: Project | null): BatchSummary[] {
    const interrupted = this.#preferences
      .get('batches')
      .filter((stored) => stored.project === project?.folder && !this.#entries.has(stored.id))
      .map(({ id, request }): BatchSummary => ({ id, folder: request.folder, fraction: 0, state: 'interrupted' }));
    const own = this.#shownIn(project).map(({ id, request, batch }): BatchSummary => {
      const state = batch.items.some(isOpen) ? 'running' : 'ended';
      return { id, folder: request.folder, fraction: batch.fraction, state };
    });
    return [...interrupted, ...own];
  }

  start(project: Project, request: WindowBatchRequest, id: string = randomUUID()): string {
    const stations = request.stations.map((station) => project.exportStation(station));
    const others = project.stations.flatMap(({ id }) =>
      request.stations.includes(id) ? [] : project.exportStation(id),
    );
    const leftOut = request.leftOut?.map((ids) => ids.map((station) => request.stations.indexOf(station)));
    const outputOf = (item: BatchItem): QueuedOutput => ({
      ...item,
      id: `${id} ${item.id}`,
      batch: id,
      item: item.id,
      warnings: item.warnings.filter((warning) => !item.notes.includes(warning)),
    });
    const batch = new ExportBatch(
      stations,
      { ...request, leftOut, project: project.name, protect: project.sourcePaths, others },
      (item) => {
        entry.outputs[item.id] = outputOf(item);
        this.#feed.progressed();
      },
    );
    const entry: Entry = { id, project: project.folder, request, batch, outputs: batch.items.map(outputOf) };
    this.#entries.set(id, entry);
    this.#follow(
      entry,
      this.#tail.then(() => batch.run()),
    );
    return id;
  }

  /** Runs an interrupted batch again. It keeps the files that were finished. Returns its folder. */
  resume(project: Project, id: string): string {
    const stored = this.#preferences
      .get('batches')
      .find((other) => other.id === id && other.project === project.folder);
    if (!stored || this.#entries.has(id)) throw new ScanfoldError('usage', 'there is no such export to resume');
    const stations = stored.request.stations.filter((station) => project.catalog.find(station));
    this.start(project, { ...stored.request, stations }, id);
    return stored.request.folder;
  }

  cancel(id: string, item?: number): void {
    this.#entries.get(id)?.batch.cancel(item);
  }

  retry(id: string, item?: number): void {
    const entry = this.#entries.get(id);
    if (entry) this.#follow(entry, entry.batch.retry(item));
  }

  /** The batches of a project go with it when it is saved elsewhere. */
  moved(from: string, to: string): void {
    for (const entry of this.#entries.values()) if (entry.project === from) entry.project = to;
  }

  /** Forgets a batch that is not running. Its files stay. */
  clear(id: string): void {
    if (this.#entries.get(id)?.batch.items.some(isOpen)) return;
    this.#entries.delete(id);
    this.#remember(id, null);
  }

  async close(): Promise<void> {
    this.#closed = true;
    for (const { batch } of this.#entries.values()) batch.interrupt();
    await this.#tail;
  }

  /** A project shows only its own. With none open, all show. */
  #shownIn(project: Project | null): Entry[] {
    return [...this.#entries.values()].filter((entry) => !project || entry.project === project.folder);
  }

  #follow(entry: Entry, run: Promise<void>): void {
    this.#remember(entry.id, entry);
    const ended = run.then(() => {
      if (!this.#closed && !entry.batch.items.some(isOpen)) this.#remember(entry.id, null);
    });
    this.#tail = Promise.allSettled([this.#tail, ended]);
  }

  #remember(id: string, entry: Entry | null): void {
    const others = this.#preferences.get('batches').filter((stored) => stored.id !== id);
    this.#preferences.set({
      batches: entry ? [...others, { id, project: entry.project, request: entry.request }] : others,
    });
    this.#feed.changed();
  }
}
