import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { cancelled, ScanfoldError } from '../errors.ts';
import { collectGarbage } from './garbage.ts';
import { toFailure, type TaskRequest, type WorkerReply } from './messages.ts';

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
  task?: Pending;
  idleTimer?: NodeJS.Timeout;
}

/** What all running tasks may claim together. Threads start only for tasks that fit, so more cores cost little more. */
export const MEMORY_BUDGET = 256 << 20;
/** What a thread costs before it has any work: its heap, code and garbage. */
const THREAD_MEMORY = 24 << 20;
const IDLE_MILLISECONDS = 15_000;
const WORKER_FILE = new URL(import.meta.url.endsWith('.ts') ? 'worker.ts' : 'worker.cjs', import.meta.url);

let defaultThreads = availableParallelism();

/** For a command with so little to do that starting threads would take longer. */
export const preferCallingThread = (): void => void (defaultThreads = 0);

/** SCANFOLD_THREADS overrides the number of cores. With 0, tasks run on the calling thread. */
export function threadCount(): number {
  const chosen = Number.parseInt(process.env.SCANFOLD_THREADS ?? '', 10);
  return chosen >= 0 ? chosen : defaultThreads;
}

export class Pool {
  readonly #threads: Thread[] = [];
  #queue: Pending[] = [];
  readonly #workerFile: URL;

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

  /** Hands out tasks until one must wait for a thread or for memory. */
  #dispatch(): void {
    while (this.#queue.length > 0) {
      const [task] = this.#queue;
      const running = this.#threads.flatMap((thread) => thread.task ?? []);
      const claimed = [...running, task].reduce((sum, { memory }) => sum + memory + THREAD_MEMORY, 0);
      if (running.length > 0 && (running.length >= threadCount() || claimed > MEMORY_BUDGET)) return;
      this.#queue.shift();
      try {
        const thread = this.#threads.find((each) => !each.task) ?? this.#start();
        thread.worker.postMessage({ call: task.call, cancelFlag: task.cancelFlag } satisfies TaskRequest);
        clearTimeout(thread.idleTimer);
        thread.task = task;
        thread.worker.ref();
      } catch (error) {
        task.settle({ failure: toFailure(error), warnings: [] });
      }
    }
  }

  #start(): Thread {
    const worker = new Worker(this.#workerFile, { execArgv: [], resourceLimits: { maxYoungGenerationSizeMb: 8 } });
    const thread: Thread = { worker };
    const died = (cause: string): void => {
      this.#forget(thread);
      const error = new ScanfoldError('io', `a worker thread stopped unexpectedly (${cause})`);
      thread.task?.settle({ failure: toFailure(error), warnings: [] });
      this.#dispatch();
    };
    worker.on('message', (reply: WorkerReply) => {
      thread.task?.settle(reply);
      this.#rest(thread);
      this.#dispatch();
      collectGarbage();
    });
    worker.on('error', (error: Error) => died(error.message));
    worker.on('exit', (code) => died(`exit code ${code}`));
    this.#threads.push(thread);
    this.#rest(thread);
    return thread;
  }

  /** An idle thread keeps no process alive, and in time gives its memory back. */
  #rest(thread: Thread): void {
    thread.task = undefined;
    thread.worker.unref();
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
