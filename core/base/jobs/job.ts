import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { cancelled, locate, located, type Place } from '../errors.ts';
import { makeScratchFolder, removeAbandoned, removeFolder, scratchRoot } from '../io/temporary.ts';
import { fromFailure, taskContext } from './messages.ts';
import { MEMORY_BUDGET, sharedPool, threadCount, type Pool } from './pool.ts';
import { runTask, type Deferred, type TaskInput, type TaskName, type TaskOutput } from './task.ts';

export interface Progress {
  /** What is being done, such as "Decoding". */
  stage: string;
  /** Of the whole job, from 0 to 1. It never falls. */
  fraction: number;
}

export interface JobOptions {
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
  /** Called once for each distinct warning. */
  onWarning?(message: string): void;
}

export interface JobSettings extends JobOptions {
  /** Someone is waiting in the window: pass background work in the queue. */
  urgent?: boolean;
  /** Run tasks on the calling thread. */
  inline?: boolean;
  pool?: Pool;
  /** Takes the routine reports, which otherwise come as warnings. */
  onNote?(message: string): void;
}

/** What the phases of one job share. */
interface JobState {
  settings: JobSettings;
  pool: Pool;
  cancelFlag: Int32Array;
  running: Set<Promise<unknown>>;
  warned: Set<string>;
  results: WeakMap<object, Map<string, unknown>>;
  reached: number;
  scratch: string | null;
  scratchFiles: number;
}

const DEFAULT_TASK_MEMORY = 16 << 20;

/** One piece of work for the user: its tasks, progress, warnings, cancellation and scratch files. */
export class Job {
  readonly #state: JobState;
  readonly #stage: string;
  readonly #from: number;
  readonly #to: number;
  readonly #place: Place;

  constructor(state: JobState, stage = '', from = 0, to = 1, place: Place = {}) {
    this.#state = state;
    this.#stage = stage;
    this.#from = from;
    this.#to = to;
    this.#place = place;
  }

  /** The same job, whose progress from 0 to 1 fills this one's from `from` to `to`. */
  phase(stage: string, from: number, to: number): Job {
    const at = (fraction: number): number => this.#from + fraction * (this.#to - this.#from);
    return new Job(this.#state, stage, at(from), at(to), this.#place);
  }

  /** The same job, whose warnings name this place. */
  about(place: Place): Job {
    return new Job(this.#state, this.#stage, this.#from, this.#to, place);
  }

  progress(fraction: number): void {
    const state = this.#state;
    state.reached = Math.max(state.reached, this.#from + Math.min(1, fraction) * (this.#to - this.#from));
    state.settings.onProgress?.({ stage: this.#stage, fraction: state.reached });
  }

  /** Say what is odd, not where: whoever started the job adds the file and the scan. */
  warn(what: string): void {
    this.#tell(what, 'onWarning');
  }

  /** Tells what was found or chosen, where nothing is wrong. */
  note(what: string): void {
    this.#tell(what, this.#state.settings.onNote ? 'onNote' : 'onWarning');
  }

  throwIfCancelled(): void {
    if (this.#state.cancelFlag[0] !== 0) throw cancelled();
  }

  /** An unused path in a folder that is removed when the job ends. */
  scratchPath(label: string): string {
    this.#state.scratch ??= makeScratchFolder();
    return join(this.#state.scratch, `${this.#state.scratchFiles++}-${label}`);
  }

  /** For work on one station of many, whose scratch files and `once` results end with it rather than pile up. */
  async withOwnScratch<T>(work: (job: Job) => Promise<T>): Promise<T> {
    const state: JobState = { ...this.#state, results: new WeakMap(), scratch: null };
    try {
      return await work(new Job(state, this.#stage, this.#from, this.#to, this.#place));
    } finally {
      this.#state.reached = Math.max(this.#state.reached, state.reached);
      if (state.scratch) await Promise.all([removeFolder(state.scratch), removeAbandoned(scratchRoot())]);
    }
  }

  /** Computes something about `subject` once in this job. */
  once<T>(subject: object, key: string, compute: () => T): T {
    const results = this.#state.results.get(subject) ?? new Map<string, unknown>();
    this.#state.results.set(subject, results);
    if (!results.has(key)) results.set(key, compute());
    return results.get(key) as T;
  }

  /** Runs one task on a worker. `memory` is the number of bytes that it may need. */
  run<Name extends TaskName>(task: Name, input: TaskInput<Name>, memory?: number): Promise<TaskOutput<Name>> {
    const { running } = this.#state;
    const result = this.#call({ task, input }, memory ?? DEFAULT_TASK_MEMORY);
    const forget = (): boolean => running.delete(result);
    running.add(result);
    result.then(forget, forget);
    return result as Promise<TaskOutput<Name>>;
  }

  /** Runs a task for each input on all cores, a few ahead of the consumer. Yields in order and reports progress. */
  async *map<Name extends TaskName>(
    task: Name,
    inputs: readonly TaskInput<Name>[],
    memory = DEFAULT_TASK_MEMORY,
    ahead = Math.max(2, Math.min(2 * threadCount(), Math.floor(MEMORY_BUDGET / memory))),
  ): AsyncGenerator<TaskOutput<Name>> {
    const started: Promise<TaskOutput<Name>>[] = [];
    try {
      for (let done = 0, next = 0; done < inputs.length; done++) {
        while (next < inputs.length && started.length < ahead) started.push(this.run(task, inputs[next++], memory));
        const output = await started.shift();
        this.progress((done + 1) / inputs.length);
        yield output as TaskOutput<Name>;
      }
    } finally {
      // Tasks may be writing to files that the caller is about to remove.
      await Promise.allSettled(started);
    }
  }

  /** `map`, for outputs small enough to hold all at once. One slow task then holds up no other. */
  async all<Name extends TaskName>(
    task: Name,
    inputs: readonly TaskInput<Name>[],
    memory?: number,
  ): Promise<TaskOutput<Name>[]> {
    const outputs: TaskOutput<Name>[] = [];
    for await (const output of this.map(task, inputs, memory, 4 * threadCount() + 2)) outputs.push(output);
    return outputs;
  }

  #tell(what: string, listener: 'onWarning' | 'onNote'): void {
    const message = this.#place.file ? located(what, this.#place) : what;
    if (this.#state.warned.has(message)) return;
    this.#state.warned.add(message);
    this.#state.settings[listener]?.(message);
  }

  async #call(call: Deferred, memory: number): Promise<unknown> {
    const { settings, pool, cancelFlag } = this.#state;
    // Without threads, this is the only moment at which Ctrl+C is heard.
    if (threadCount() === 0) await setImmediate();
    this.throwIfCancelled();
    if (settings.inline || threadCount() === 0) {
      return runTask(
        call,
        taskContext(cancelFlag, (message) => this.warn(message)),
      );
    }
    const reply = await pool.submit({ call, cancelFlag, memory, urgent: settings.urgent ?? false });
    for (const warning of reply.warnings) this.warn(warning);
    if ('failure' in reply) throw fromFailure(reply.failure);
    this.throwIfCancelled();
    return reply.output;
  }
}

/** A job for work that outlasts one call, such as a generator. `end` stops its tasks and removes its scratch files. */
export function startJob(settings: JobSettings): { job: Job; end(): Promise<void> } {
  const state: JobState = {
    settings,
    pool: settings.pool ?? sharedPool,
    cancelFlag: new Int32Array(new SharedArrayBuffer(4)),
    running: new Set(),
    warned: new Set(),
    results: new WeakMap(),
    reached: 0,
    scratch: null,
    scratchFiles: 0,
  };
  const stop = (): void => {
    Atomics.store(state.cancelFlag, 0, 1);
    state.pool.dropWaiting(state.cancelFlag);
  };
  if (settings.signal?.aborted) stop();
  settings.signal?.addEventListener('abort', stop);
  return {
    job: new Job(state),
    async end() {
      settings.signal?.removeEventListener('abort', stop);
      stop();
      await Promise.allSettled(state.running);
      if (state.scratch) await Promise.all([removeFolder(state.scratch), removeAbandoned(scratchRoot())]);
    },
  };
}

export async function withJob<T>(settings: JobSettings, work: (job: Job) => Promise<T>): Promise<T> {
  const { job, end } = startJob(settings);
  try {
    job.throwIfCancelled();
    return await work(job);
  } catch (error) {
    throw locate(error);
  } finally {
    await end();
  }
}
