// Runs cases on a thread that the supervisor can stop when one of them hangs or eats memory.
import { parentPort, workerData } from 'node:worker_threads';
import { makeCase, runCase } from './cases.ts';
import type { Assignment, Outcome } from './fuzz.ts';

const { seeds, seed, first, end, current } = workerData as Assignment;

for (let number = first; number < end; number++) {
  Atomics.store(current, 0, number);
  const made = makeCase(seeds, seed, number);
  const outcome: Outcome = await runCase(made).then(
    (read) => ({ format: made.format, read }),
    (error) => ({ number, fault: String(error?.stack ?? error) }),
  );
  parentPort?.postMessage(outcome);
}
