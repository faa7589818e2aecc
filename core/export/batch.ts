import { join, resolve } from 'node:path';
import { isCancelled, located, messageOf, ScanfoldError } from '../base/errors.ts';
import { SourceGuard } from '../base/io/source-guard.ts';
import { checkTarget, withStaging, type StagingRules } from '../base/io/staging.ts';
import { removeAbandoned } from '../base/io/temporary.ts';
import { withJob, type Job } from '../base/jobs/job.ts';
import { threadCount } from '../base/jobs/pool.ts';
import { planBatch, type BatchSpec, type PlannedOutput } from './batch-plan.ts';
import type { Surroundings } from './cleaning.ts';
import { Journal } from './journal.ts';
import type { KindId } from './kinds.ts';
import { annotationsOf, type ExportStation } from './station.ts';
import { writeOutput } from './write.ts';

export interface BatchRequest extends BatchSpec {
  folder: string;
  overwrite?: boolean;
  /** Further sources that must not be written to, such as those of a project's other stations. */
  protect?: string[];
  /** Further stations of the site, which are not written but tell passers-by. */
  others?: readonly ExportStation[];
}

/** The state of one output. Plain JSON. */
export interface BatchItem {
  /** Its place in `ExportBatch.items`. */
  id: number;
  /** The station's name, or the number of merged stations. */
  station: string;
  kind: KindId;
  fileName: string;
  records: number;
  state: 'waiting' | 'running' | 'done' | 'failed' | 'cancelled';
  stage: string;
  fraction: number;
  secondsLeft: number | null;
  files: string[];
  warnings: string[];
  /** Those of `warnings` that are routine. The command and the library pass on both alike. */
  notes: string[];
  error: string | null;
  /** An interrupted run of the same batch had already finished it. */
  resumed: boolean;
}

type Planned = PlannedOutput<ExportStation>;

/** Outputs run side by side while their records sum to less than this. A larger one fills all cores by itself. */
const SIDE_BY_SIDE_RECORDS = 2_000_000;

/** A small output spends much of its time waiting for the disk. */
const OUTPUTS_PER_THREAD = 4;

const FRESH = { state: 'waiting', stage: '', fraction: 0, secondsLeft: null, error: null, resumed: false } as const;

const identity = ({ stations, kind, options, stem }: Planned, around: Surroundings): unknown => [
  kind,
  Object.entries(options).sort(),
  stem,
  ...(kind === 'plan' ? [annotationsOf(stations, stem)] : []),
  [...stations, ...(options.removeMoving ? around.stations : [])].map(({ name, file, revision }) => [
    name,
    file,
    revision,
  ]),
];

/** A queue of outputs. One failure stops no other, and the same batch run again after a crash resumes. */
export class ExportBatch {
  readonly items: readonly BatchItem[];
  readonly #planned: Planned[];
  readonly #request: BatchRequest;
  readonly #sources: SourceGuard;
  readonly #journal: Journal;
  readonly #around: Surroundings;
  readonly #onChange: (item: BatchItem) => void;
  readonly #running = new Map<BatchItem, { controller: AbortController; ended: Promise<void> }>();
  /** What this batch has written, which none of its other outputs may replace. */
  readonly #written = new Map<string, BatchItem>();
  /** The source of each companion, such as a texture, by its name. */
  readonly #companions = new Map<string, string>();
  readonly #failures = new Map<number, unknown>();
  #draining: Promise<void> | null = null;
  #interrupted = false;

  /** Throws a `usage` error for a bad option or pattern. Nothing runs until `run`. */
  constructor(
    stations: readonly ExportStation[],
    request: BatchRequest,
    onChange: (item: BatchItem) => void = () => undefined,
  ) {
    this.#request = { ...request, folder: resolve(request.folder) };
    this.#planned = planBatch(stations, request);
    this.#sources = new SourceGuard(
      [...stations.map((station) => station.file), ...(request.protect ?? [])].filter(Boolean),
    );
    this.#journal = new Journal(
      this.#request.folder,
      this.#planned.map((output) => output.fileName),
    );
    this.#around = { stations: [...stations, ...(request.others ?? [])] };
    this.#onChange = onChange;
    this.items = this.#planned.map(({ stations: group, kind, fileName }, id) => ({
      id,
      station: group.length === 1 ? group[0].name : `${group.length} stations`,
      kind,
      fileName,
      records: group.reduce((sum, station) => sum + station.records, 0),
      files: [],
      warnings: [],
      notes: [],
      ...FRESH,
    }));
  }

  /** Of the whole batch, weighted by records. */
  get fraction(): number {
    const sum = (share: (item: BatchItem) => number): number =>
      this.items.reduce((total, item) => total + (item.records + 1) * share(item), 0);
    return sum((item) => (item.state === 'waiting' || item.state === 'running' ? item.fraction : 1)) / sum(() => 1);
  }

  stationsOf(id: number): readonly ExportStation[] {
    return this.#planned[id].stations;
  }

  /** What a failed output threw, where `error` has only its message. */
  failureOf(id: number): unknown {
    return this.#failures.get(id);
  }

  /** Resolves when no output waits or runs. It does not reject: outcomes are in `items`. */
  run(): Promise<void> {
    this.#draining ??= this.#drain().finally(() => (this.#draining = null));
    return this.#draining;
  }

  /** Cancels one output, or all. */
  cancel(id?: number): void {
    for (const item of this.items) {
      if (id !== undefined && item.id !== id) continue;
      this.#running.get(item)?.controller.abort();
      if (item.state === 'waiting') this.#update(item, { state: 'cancelled' });
    }
  }

  /** Cancels all, but leaves the journal, so that the same batch can resume later. */
  interrupt(): void {
    this.#interrupted = true;
    this.cancel();
  }

  /** Queues a failed or cancelled output again, or all such. */
  async retry(id?: number): Promise<void> {
    for (const item of this.items) {
      const ended = item.state === 'failed' || item.state === 'cancelled';
      if (ended && (id === undefined || item.id === id)) this.#update(item, { ...FRESH, warnings: [], notes: [] });
    }
    while (this.items.some((item) => item.state === 'waiting')) await this.run();
  }

  #update(item: BatchItem, change: Partial<BatchItem>): void {
    this.#onChange(Object.assign(item, change));
  }

  async #drain(): Promise<void> {
    await removeAbandoned(this.#request.folder);
    for (;;) {
      const next = this.items.find((item) => item.state === 'waiting');
      const running = [...this.#running.keys()];
      if (!next && running.length === 0) break;
      const records = running.reduce((sum, item) => sum + item.records, next?.records ?? 0);
      const fits =
        running.length === 0 ||
        (running.length < OUTPUTS_PER_THREAD * Math.max(1, threadCount()) && records <= SIDE_BY_SIDE_RECORDS);
      if (next && fits) this.#start(next);
      else await Promise.race([...this.#running.values()].map(({ ended }) => ended));
    }
    this.#around.memory = undefined;
    if (!this.#interrupted) await this.#journal.remove().catch(() => undefined);
  }

  #start(item: BatchItem): void {
    const controller = new AbortController();
    const began = performance.now();
    const settings = {
      signal: controller.signal,
      onWarning: (warning: string) => this.#update(item, { warnings: [...item.warnings, warning] }),
      onNote: (note: string) =>
        this.#update(item, { warnings: [...item.warnings, note], notes: [...item.notes, note] }),
      onProgress: ({ stage, fraction }: { stage: string; fraction: number }) => {
        const secondsLeft = fraction > 0.02 ? ((performance.now() - began) / 1000) * (1 / fraction - 1) : null;
        this.#update(item, { stage, fraction, secondsLeft });
      },
    };
    item.state = 'running';
    const ended = withJob(settings, (job) => this.#produce(item, job))
      .then(
        (outcome): Partial<BatchItem> => ({ ...outcome, state: 'done', fraction: 1 }),
        (error: unknown): Partial<BatchItem> =>
          isCancelled(error) ? { state: 'cancelled' } : this.#failed(item, error),
      )
      .then((outcome) => {
        this.#running.delete(item);
        this.#update(item, { ...outcome, secondsLeft: null });
      });
    this.#running.set(item, { controller, ended });
    this.#onChange(item);
  }

  #failed(item: BatchItem, error: unknown): Partial<BatchItem> {
    this.#failures.set(item.id, error);
    const file = this.#planned[item.id].stations[0].file;
    const unclassed = located(`unexpected failure: ${messageOf(error)}`, { file });
    return { state: 'failed', error: error instanceof ScanfoldError ? error.message : unclassed };
  }

  async #produce(item: BatchItem, job: Job): Promise<Partial<BatchItem>> {
    const planned = this.#planned[item.id];
    const { folder, overwrite = false } = this.#request;
    const earlier = await this.#journal.earlier(identity(planned, this.#around));
    if (earlier?.complete)
      return { files: earlier.files, warnings: earlier.warnings, notes: earlier.notes, resumed: true };
    const rules: StagingRules = {
      sources: this.#sources,
      mayReplace: (path) => overwrite || Boolean(earlier?.files.includes(path)),
      beforeCommit: async (staged) => {
        job.throwIfCancelled();
        for (const { to } of staged) {
          if ((this.#written.get(to.toLowerCase()) ?? item) !== item) {
            throw new ScanfoldError('io', 'another output of this batch has the same name', { file: to });
          }
          this.#written.set(to.toLowerCase(), item);
        }
        if (this.items.length > 1) await this.#journal.record(identity(planned, this.#around), staged, item);
      },
    };
    checkTarget(join(folder, planned.fileName), rules);
    const claim = (name: string, source: string): boolean => {
      const holder = this.#companions.get(name.toLowerCase()) ?? source;
      this.#companions.set(name.toLowerCase(), holder);
      return holder === source;
    };
    const write = (staging: string): Promise<void> =>
      writeOutput(planned, { folder: staging, stem: planned.stem, claim }, job, this.#around);
    return { files: await withStaging(folder, rules, write) };
  }
}
