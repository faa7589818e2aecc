import { createRequire } from 'node:module';

type Collect = (options: { type: 'minor' }) => void;

const TOLERATED_BYTES = 32 << 20;
/** A look at the memory takes as long as a small task. */
const LOOK_MILLISECONDS = 10;
/** The app has more room, and its V8 flags are Chromium's to set. */
const IN_APP = Boolean(process.versions.electron) && !process.env.ELECTRON_RUN_AS_NODE;

let held = 0;
let lookedAt = Date.now();
let collect: Collect | undefined;

function exposeCollector(): Collect {
  const load = createRequire(import.meta.url);
  (load('node:v8') as typeof import('node:v8')).setFlagsFromString('--expose-gc');
  return (load('node:vm') as typeof import('node:vm')).runInNewContext('gc') as Collect;
}

/**
 * Call it after each task. Tasks drop large arrays and few objects, and V8 lets each thread pile up over 100 MB of
 * such garbage before it collects. That, and not the data in use, would set the peak of a long job.
 */
export function collectGarbage(): void {
  if (IN_APP || Math.abs(Date.now() - lookedAt) < LOOK_MILLISECONDS) return;
  lookedAt = Date.now();
  const { arrayBuffers } = process.memoryUsage();
  held = Math.min(held, arrayBuffers);
  if (arrayBuffers < held + TOLERATED_BYTES) return;
  collect ??= exposeCollector();
  collect({ type: 'minor' });
  held = process.memoryUsage().arrayBuffers;
}
