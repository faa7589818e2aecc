import type { Job } from '../base/jobs/job.ts';
import { loadTask, runTask, type TaskContext, type TaskName } from '../base/jobs/task.ts';
import { owned } from './borrowed.ts';
import { bytesPerValue, type Field } from './field.ts';
import type { BlobRef } from './metadata.ts';
import { isOriginMiss, withOriginAsMiss } from './points.ts';
import type { Batch, DecodeRequest, Part, Scan, ScanHeader } from './scan.ts';

export function partsOf(scan: Scan, job: Job): Promise<Part[]> {
  return job.once(scan, 'parts', () => scan.plan(job));
}

/** Decodes on the calling thread, for a `use` that is done with the columns when it returns. */
export async function withPart<T>(
  part: Part,
  wanted: readonly Field[],
  context: TaskContext,
  use: (batch: Batch) => T,
): Promise<T> {
  const names = new Set(wanted.map((field) => field.name));
  const request: DecodeRequest<unknown> = {
    input: part.decoder.input,
    first: part.first,
    records: part.records,
    wanted: part.fields.filter((field) => names.has(field.name)),
  };
  const decoded = (await loadTask(part.decoder.task))(request, context) as Batch | Promise<Batch>;
  // Borrowed columns would not outlast an `await`.
  return use(decoded instanceof Promise ? await decoded : decoded);
}

/** Decodes on the calling thread. Tasks call this, so that records never cross threads on their way to a writer. */
export function readPart(part: Part, wanted: readonly Field[], context: TaskContext): Promise<Batch> {
  return withPart(part, wanted, context, (batch) => {
    return { ...batch, columns: new Map([...batch.columns].map(([name, column]) => [name, owned(column)])) };
  });
}

/** What a task that decodes one of these parts and works on it needs at most, for the pool's memory budget. */
export function partMemory(parts: readonly Part[]): number {
  const recordBytes = (parts[0]?.fields ?? []).reduce((sum, field) => sum + bytesPerValue(field.storage), 0);
  return 4 * recordBytes * parts.reduce((most, part) => Math.max(most, part.records), 0);
}

/** At most `count` parts from all along a scan: the middle one alone, or else with the first and the last. */
export function spreadParts(parts: readonly Part[], count: number): Part[] {
  const place = (n: number): number => Math.round((parts.length - 1) * (count > 1 ? n / (count - 1) : 0.5));
  return parts.length <= count ? [...parts] : Array.from({ length: count }, (_, n) => parts[place(n)]);
}

/** The records in order, decoded ahead on all cores. */
export async function* batchesOf(scan: Scan, wanted: readonly Field[], job: Job): AsyncGenerator<Batch> {
  const parts = await partsOf(scan, job);
  const inputs = parts.map((part) => ({ part, wanted }));
  yield* job.map('scan.decode', inputs, partMemory(parts));
}

/** The input of a decoder that alters the records of another part. */
export interface Derived<Settings> {
  part: Part;
  settings: Settings;
}

export function derivePart(part: Part, fields: Field[], task: TaskName, settings: unknown): Part {
  const keepsMisses = isOriginMiss(part.fields) && !isOriginMiss(fields);
  return {
    ...part,
    fields: keepsMisses ? withOriginAsMiss(fields) : fields,
    decoder: { task, input: { part, settings } },
  };
}

/**
 * The same records in the same order, passed through `task`: a decoder that takes `DecodeRequest<Derived<Settings>>`.
 * `prepare` runs once a job and yields the task's settings.
 */
export function deriveScan(scan: Scan, header: ScanHeader, task: TaskName, prepare: (job: Job) => unknown): Scan {
  return {
    header,
    source: scan.source,
    changed: true,
    surface: scan.surface,
    async plan(job) {
      const parts = await partsOf(scan, job);
      const settings = await prepare(job);
      return parts.map((part) => derivePart(part, header.fields, task, settings));
    },
  };
}

/** Reads on the calling thread. Outside a task, use `job.run('scan.blob', blob)`. */
export async function readBlob(blob: BlobRef, context: TaskContext): Promise<Uint8Array> {
  return (await runTask(blob.content, context)) as Uint8Array;
}
