import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import type { Worker } from 'node:worker_threads';
import { cancelled, ScanfoldError } from '../errors.ts';
import { answer } from './answer.ts';
import { collectGarbage } from './garbage.ts';
import { toFailure, type TaskRequest, type WorkerMessage, type WorkerReply, type WorkerRequest } from './messages.ts';

export interface PoolTask extends TaskRequest {
  /** Bytes that the task may need. */
  memory: number;
  /** Someone is waiting on it in the window, so it passes background work in the queue. */
  urgent: boolean;
}

interface Pending extends PoolTask {
  settle(reply: WorkerReply): void;
}

interface Thread {
  worker: Worker;
  /** The first is running. */
  tasks: Pending[];
  /** It is still loading what it was told to preload. */
  warming: boolean;
  idleTimer?: NodeJS.Timeout;
}

/** What all running tasks may claim together. Threads start only for tasks that fit, so more cores cost little more. */
export const MEMORY_BUDGET = 256 << 20;
/** What a thread costs before it has any work: its heap, code and garbage. */
const THREAD_MEMORY = 24 << 20;
const IDLE_MILLISECONDS = 15_000;
/** Beyond this, the time that a thread takes to start no longer counts, and prompt progress and Ctrl+C do. */
const LENDING_MILLISECONDS = 1000;
const WORKER_FILE = new URL(import.meta.url.endsWith('.ts') ? 'worker.ts' : 'worker.cjs', import.meta.url);

/** Asking the system opens several files. */
let cores: number | undefined;

/** SCANFOLD_THREADS overrides the number of cores. With 0, tasks run on the calling thread. */
export function threadCount(): number {
  const chosen = Number.parseInt(process.env.SCANFOLD_THREADS ?? '', 10);
  return chosen >= 0 ? chosen : (cores ??= availableParallelism());
}

const claimOf = (tasks: readonly Pending[]): number =>
  tasks.reduce((most, { memory }) => Math.max(most, memory + THREAD_MEMORY), 0);

export class Pool {
  readonly #threads: Thread[] = [];
  #queue: Pending[] = [];
  readonly #workerFile: URL;
  /** What the calling thread runs while it is lent to the pool. */
  #ownTasks: Pending[] = [];
  #lentUntil = 0;
  #alone = false;

  constructor(workerFile: URL = WORKER_FILE) {
    this.#workerFile = workerFile;
  }

  /** Never rejects: a failure, even the death of the thread, is a reply. */
  submit(task: PoolTask): Promise<WorkerReply> {
    return new Promise((settle) => {
      const firstBackground = task.urgent ? this.#queue.findIndex((other) => !other.urgent) : -1;
      this.#queue.splice(firstBackground < 0 ? this.#queue.length : firstBackground, 0, { ...task, settle });
      this.#dispatch();
    });
  }

  /** Answers the waiting tasks of a job that has been cancelled. */
  dropWaiting(cancelFlag: Int32Array): void {
    const dropped = this.#queue.filter((task) => task.cancelFlag === cancelFlag);
    this.#queue = this.#queue.filter((task) => task.cancelFlag !== cancelFlag);
    for (const task of dropped) task.settle({ failure: toFailure(cancelled()), warnings: [] });
    this.#dispatch();
  }

  /**
   * For a command, whose own thread has nothing else to do: for a while it works in place of one worker, which takes
   * as long to start as a short job takes in all. Given modules, the other threads start now and load those.
   * Given `alone`, none starts in that while.
   */
  lendCallingThread(others?: string[] | 'alone'): void {
    this.#lentUntil = Date.now() + LENDING_MILLISECONDS;
    this.#alone = others === 'alone';
    while (Array.isArray(others) && this.#threads.length < Math.min(threadCount(), 4) - 1) this.#warm(others);
  }

  #dispatch(): void {
    while (this.#queue.length > 0 && this.#place(this.#queue[0])) this.#queue.shift();
  }

  /** Gives the task to a thread, unless it must wait for one or for memory. */
  #place(task: Pending): boolean {
    const lent = Date.now() < this.#lentUntil;
    const loads = [this.#ownTasks, ...this.#threads.map(({ tasks }) => tasks)].filter((tasks) => tasks.length > 0);
    const claimed = loads.reduce((sum, tasks) => sum + claimOf(tasks), 0);
    const fits = (more: number): boolean => loads.length === 0 || claimed + more <= MEMORY_BUDGET;
    if (loads.length < Math.max(1, threadCount()) && fits(claimOf([task]))) {
      // A worker comes first: tasks that arrive one by one would else all go to the thread that submits them.
      const idle = this.#threads.find(({ tasks, warming }) => tasks.length === 0 && !(lent && warming));
      if (idle || !lent) return this.#post(idle ?? this.#start(), task);
      if (this.#ownTasks.length === 0) return this.#runHere(task);
      if (!this.#alone && this.#threads.length < threadCount() - 1) this.#warm([task.call.task.split('.')[0]]);
    }
    // While the calling thread works it hands out nothing, so each worker gets its next task ahead of time.
    // The last one waits for whoever is free first.
    const next =
      lent &&
      this.#queue.length > 1 &&
      this.#threads.find(({ tasks }) => tasks.length === 1 && fits(claimOf([task]) - claimOf(tasks)));
    return next ? this.#post(next, task) : false;
  }

  #runHere(task: Pending): true {
    this.#ownTasks = [task];
    setImmediate(async () => {
      // The copy keeps a task from changing its caller's data, as it would on a worker.
      const [reply] = await answer({ call: structuredClone(task.call), cancelFlag: task.cancelFlag });
      this.#ownTasks = [];
      task.settle(reply);
      this.#dispatch();
      // A short read leaves little garbage.
      if (!this.#alone) collectGarbage();
    });
    return true;
  }

  #post(thread: Thread, task: Pending): true {
    try {
      thread.worker.postMessage({ call: task.call, cancelFlag: task.cancelFlag } satisfies WorkerRequest);
      clearTimeout(thread.idleTimer);
      thread.tasks.push(task);
      thread.worker.ref();
    } catch (error) {
      task.settle({ failure: toFailure(error), warnings: [] });
    }
    return true;
  }

  #warm(preload: string[]): void {
    const thread = this.#start();
    thread.warming = true;
    thread.worker.postMessage({ preload } satisfies WorkerRequest);
  }

  #start(): Thread {
    // Loaded here, because a short command never starts a thread.
    const threads = createRequire(import.meta.url)('node:worker_threads') as typeof import('node:worker_threads');
    const worker = new threads.Worker(this.#workerFile, {
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: 8 },
    });
    const thread: Thread = { worker, tasks: [], warming: false };
    const died = (cause: string): void => {
      this.#forget(thread);
      const [running, ...unstarted] = thread.tasks.splice(0);
      const error = new ScanfoldError('io', `a worker thread stopped unexpectedly (${cause})`);
      running?.settle({ failure: toFailure(error), warnings: [] });
      this.#queue.unshift(...unstarted);
      this.#dispatch();
    };
    worker.on('message', (message: WorkerMessage) => {
      if (message === 'ready') thread.warming = false;
      else thread.tasks.shift()?.settle(message);
      if (thread.tasks.length === 0) this.#rest(thread);
      this.#dispatch();
      if (this.#lentUntil > 0) collectGarbage();
    });
    worker.on('error', (error: Error) => died(error.message));
    worker.on('exit', (code) => died(`exit code ${code}`));
    this.#threads.push(thread);
    this.#rest(thread);
    return thread;
  }

  /** An idle thread keeps no process alive, and in time gives its memory back. */
  #rest(thread: Thread): void {
    thread.worker.unref();
    clearTimeout(thread.idleTimer);
    thread.idleTimer = setTimeout(() => {
      this.#forget(thread);
      void thread.worker.terminate();
    }, IDLE_MILLISECONDS).unref();
  }

  #forget(thread: Thread): void {
    const at = this.#threads.indexOf(thread);
    if (at >= 0) this.#threads.splice(at, 1);
  }
}

export const sharedPool = new Pool();
