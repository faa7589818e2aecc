import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { makeCase } from './cases.ts';
import { FORMAT_NAMES, makeSeeds, type FormatName, type Seeds } from './seeds.ts';

export interface Assignment {
  seeds: Seeds;
  seed: number;
  first: number;
  end: number;
  /** The number of the running case. */
  current: Int32Array;
}

export type Outcome = { format: FormatName; read: boolean } | { number: number; fault: string };

export interface Fault {
  number: number;
  /** The mutated file, with the name of its seed. */
  name: string;
  bytes: Uint8Array;
  fault: string;
}

export interface FuzzSettings {
  seed: number;
  cases: number;
  first?: number;
  onFault?(fault: Fault): void;
  onProgress?(done: number): void;
}

/** For a file of a few kilobytes. Processor time, unlike the clock, does not depend on what else the machine does. */
const MAX_CPU_SECONDS = 5;
/** A case that waits for something that never comes uses no processor. */
const MAX_WAIT_SECONDS = 120;
const MAX_GROWTH_BYTES = 512 << 20;
const CASES_A_THREAD = 20_000;

function cpuSeconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** Resolves with the reason if the thread ended before its last case did. */
function supervise(assignment: Assignment, onOutcome: (outcome: Outcome) => void) {
  const memoryBefore = process.memoryUsage.rss();
  const env = { ...process.env, SCANFOLD_THREADS: '0' };
  const worker = new Worker(new URL('worker.ts', import.meta.url), { workerData: assignment, env, execArgv: [] });
  let reason: string | null = null;
  let began = { number: -1, cpu: 0, clock: 0 };
  const watchdog = setInterval(() => {
    const number = Atomics.load(assignment.current, 0);
    if (number !== began.number || number < 0) began = { number, cpu: cpuSeconds(), clock: performance.now() };
    if (cpuSeconds() - began.cpu > MAX_CPU_SECONDS) reason ??= `it took over ${MAX_CPU_SECONDS} s`;
    if (performance.now() - began.clock > 1000 * MAX_WAIT_SECONDS) reason ??= 'it never ended';
    if (process.memoryUsage.rss() - memoryBefore > MAX_GROWTH_BYTES)
      reason ??= `it took over ${MAX_GROWTH_BYTES >> 20} MB`;
    if (reason) void worker.terminate();
  }, 50);
  worker.on('message', onOutcome);
  worker.on('error', (error: Error) => (reason ??= error.stack ?? error.message));
  return new Promise<string | null>((resolve) =>
    worker.on('exit', (code) => {
      clearInterval(watchdog);
      resolve(reason ?? (code === 0 ? null : `its thread ended with code ${code}`));
    }),
  );
}

/** Every case must give a result or a classed error, in bounded time and memory. Returns those that did not. */
export async function fuzz({ seed, cases, first = 0, onFault, onProgress }: FuzzSettings) {
  const folder = mkdtempSync(join(tmpdir(), 'scanfold-fuzz-'));
  const counts = Object.fromEntries(FORMAT_NAMES.map((format) => [format, { read: 0, refused: 0 }]));
  const faults: Fault[] = [];
  try {
    const seeds = await makeSeeds(folder);
    const record = (outcome: Outcome) => {
      if ('read' in outcome) return void counts[outcome.format][outcome.read ? 'read' : 'refused']++;
      const made = makeCase(seeds, seed, outcome.number);
      const { stack, name } = made.seed;
      faults.push({ ...outcome, name: stack ? join(basename(stack), name) : name, bytes: made.bytes });
      onFault?.(faults.at(-1)!);
    };
    for (let next = first; next < first + cases;) {
      const current = new Int32Array(new SharedArrayBuffer(4)).fill(-1);
      const end = Math.min(first + cases, next + CASES_A_THREAD);
      const fault = await supervise({ seeds, seed, first: next, end, current }, record);
      if (current[0] < 0) throw new Error(`The fuzzer did not start: ${fault}`);
      if (fault) {
        record({ number: current[0], fault });
        // A thread that was stopped may have left a stack's file mutated.
        for (const { stack, name, bytes } of seeds.stack) writeFileSync(join(stack!, name), bytes);
      }
      next = current[0] + 1;
      onProgress?.(next - first);
    }
    return { counts, faults };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
