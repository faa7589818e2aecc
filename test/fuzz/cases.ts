import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ScanfoldError } from '../../core/base/errors.ts';
import { memoryRef } from '../../core/base/io/source.ts';
import { withJob, type Job } from '../../core/base/jobs/job.ts';
import { summariseScan } from '../../core/operations/describe.ts';
import { leavesOf } from '../../core/scan/metadata.ts';
import type { ScanFile } from '../../core/scan/scan.ts';
import { openScanFile, openSourceAsScans } from '../../core/formats/open.ts';
import { readPly } from '../../core/library/ply/index.ts';
import { mutationFor } from './formats.ts';
import { OTHER_READERS } from './others.ts';
import { Random } from './random.ts';
import type { FormatName, Seed, Seeds } from './seeds.ts';

export interface Case {
  format: FormatName;
  seed: Seed;
  bytes: Buffer;
}

/** A stack is on disk, and costs as much as many files in memory. */
const SHARES = Object.entries({
  e57: 14,
  ply: 17,
  ptx: 8,
  stack: 1,
  pts: 3,
  xyz: 2,
  csv: 3,
  pcd: 6,
  las: 5,
  laz: 4,
  image: 6,
  control: 3,
  wkt: 2,
}).flatMap(([format, share]) => Array<FormatName>(share).fill(format as FormatName));

export function makeCase(seeds: Seeds, seedNumber: number, number: number): Case {
  const random = new Random(seedNumber, number);
  const format = SHARES[number % SHARES.length];
  const manifests = seeds[format].filter(({ name }) => name === 'stack.json');
  const seed = random.pick(manifests.length > 0 && random.chance(0.4) ? manifests : seeds[format]);
  return { format, seed, bytes: mutationFor(seed.name)(Buffer.from(seed.bytes), random) };
}

/** Records, faces, other elements, photos and every other blob. */
async function readAll({ scans, photos }: ScanFile, job: Job) {
  const trees = [...photos, ...scans.flatMap(({ header }) => [header, ...header.photos])].map(
    ({ metadata }) => metadata,
  );
  for (const scan of scans) {
    await summariseScan(scan, job);
    if (scan.surface) await job.run(scan.surface.task, scan.surface.input as never);
  }
  for (const [, leaf] of trees.flatMap((tree) => [...leavesOf(tree)])) {
    if (leaf.type === 'blob') await job.run('scan.blob', leaf.blob);
  }
}

/** Whether the work gave a result. It throws whatever is not a classed error on one line. */
async function succeeds(work: Promise<unknown>) {
  try {
    await work;
    return true;
  } catch (error) {
    if (error instanceof ScanfoldError && error.kind !== 'cancelled' && !error.message.includes('\n')) return false;
    throw error;
  }
}

/** True if the case was read, false if it was refused. */
export async function runCase({ format, seed, bytes }: Case) {
  if (format === 'image' || format === 'control' || format === 'wkt')
    return succeeds(withJob({ inline: true }, (job) => OTHER_READERS[format](bytes, job)));
  const read = (open: (job: Job) => Promise<ScanFile>) =>
    succeeds(withJob({ inline: true }, async (job) => readAll(await open(job), job)));
  const { stack, name } = seed;
  if (format === 'ply') await succeeds(readPly(bytes));
  if (!stack) return read((job) => openSourceAsScans(memoryRef(bytes, name), job));
  writeFileSync(join(stack, name), bytes);
  try {
    return await read((job) => openScanFile(stack, job));
  } finally {
    writeFileSync(join(stack, name), seed.bytes);
  }
}
