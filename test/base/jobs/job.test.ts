import { existsSync, writeFileSync } from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { withJob, type Job } from '../../../core/base/jobs/job.ts';
import { MEMORY_BUDGET, Pool } from '../../../core/base/jobs/pool.ts';
import { batchesOf } from '../../../core/scan/parts.ts';
import { statisticsOf } from '../../../core/scan/scan-statistics.ts';
import { sampleScans } from '../../../core/project/sample/sample.ts';

const scriptedPool = () => new Pool(new URL('scripted-worker.mjs', import.meta.url));
const ask = (job: Job, input: string, memory?: number) => job.run('scan.copyBytes', input as never, memory);

afterEach(() => vi.unstubAllEnvs());

test.each(['exit', 'throw'])('a worker that dies by %s fails its own job only', async (death) => {
  const pool = scriptedPool();
  const [dead, alive] = await Promise.allSettled([
    withJob({ pool }, (job) => ask(job, death)),
    withJob({ pool }, (job) => Promise.all([1, 2, 3, 4].map(() => ask(job, 'work')))),
  ]);
  expect(dead).toMatchObject({ reason: { kind: 'io', message: expect.stringMatching(/worker thread stopped/) } });
  expect(alive).toMatchObject({ value: { length: 4 } });
});

test('32 cores start only the threads whose tasks fit in the memory budget', async () => {
  vi.stubEnv('SCANFOLD_THREADS', '32');
  const threads = await withJob({ pool: scriptedPool() }, (job) =>
    Promise.all(Array.from({ length: 32 }, () => ask(job, 'work', MEMORY_BUDGET / 4))),
  );
  expect(new Set(threads).size).toBeGreaterThan(1);
  expect(new Set(threads).size).toBeLessThanOrEqual(4);
});

test('batches come in order with rising progress, and a signal stops them', async () => {
  const [scan] = sampleScans({ columns: 4000, rows: 1000, stations: 1 });
  const controller = new AbortController();
  const fractions: number[] = [];
  const firsts: number[] = [];
  const settings = { signal: controller.signal, onProgress: ({ fraction }) => fractions.push(fraction) };
  const reading = withJob(settings, async (job) => {
    for await (const batch of batchesOf(scan, scan.header.fields, job)) {
      if (firsts.push(batch.first) === 2) controller.abort();
    }
  });
  await expect(reading).rejects.toMatchObject({ kind: 'cancelled' });
  expect(firsts.slice(0, 2)).toEqual([0, 2 ** 17]);
  expect(fractions.at(-1)).toBeLessThan(0.5);
  expect(fractions).toEqual([...fractions].sort((a, b) => a - b));
});

test('a classed error keeps its kind and place across threads, and scratch files go with the job', async () => {
  let scratch = '';
  const failing = withJob({}, (job) => {
    scratch = job.scratchPath('test');
    writeFileSync(scratch, 'x');
    return job.run('scan.fileBytes', { path: scratch, size: 2, modified: 0 });
  });
  await expect(failing).rejects.toMatchObject({ name: 'ScanfoldError', kind: 'io', place: { file: scratch } });
  expect(existsSync(scratch)).toBe(false);
});

test('without threads, a job starts none and gives the results of workers', async () => {
  const [scan] = sampleScans({ columns: 700, rows: 600, stations: 1 });
  const onWorkers = await withJob({}, (job) => statisticsOf(scan, job));
  expect(onWorkers.points).toBeGreaterThan(400_000 * 0.9);
  vi.stubEnv('SCANFOLD_THREADS', '0');
  const pool = new Pool();
  const submit = vi.spyOn(pool, 'submit');
  expect(await withJob({ pool }, (job) => statisticsOf(scan, job))).toEqual(onWorkers);
  expect(submit).not.toHaveBeenCalled();
});

test('without threads, a signal from outside is still heard between tasks', async () => {
  vi.stubEnv('SCANFOLD_THREADS', '0');
  const controller = new AbortController();
  const working = withJob({ signal: controller.signal }, async (job) => {
    await job.run('scan.copyBytes', Uint8Array.of(1));
    setImmediate(() => controller.abort());
    for (const byte of [2, 3, 4]) await job.run('scan.copyBytes', Uint8Array.of(byte));
  });
  await expect(working).rejects.toMatchObject({ kind: 'cancelled' });
});
