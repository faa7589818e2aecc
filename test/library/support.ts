import { join } from 'node:path';
import { expect } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { openScans, type PointOptions, type Scan } from '../../core/index.ts';
import { writeSample } from '../../core/project/sample/write.ts';
import { tempFolder } from '../support/scans.ts';

export async function allPoints<Name extends string = never>(scan: Scan, options: PointOptions<Name> = {}) {
  const all: Record<string, number[]> = { x: [], y: [], z: [] };
  for await (const batch of scan.points(options)) {
    for (const [name, values] of Object.entries<Float64Array>(batch)) {
      expect(values).toBeInstanceOf(Float64Array);
      all[name] = (all[name] ?? []).concat(Array.from(values));
    }
  }
  return all;
}

export async function sample(size = {}) {
  const path = join(tempFolder(), 'site.e57');
  await withJob({}, (job) => writeSample(path, { columns: 80, rows: 40, stations: 2, ...size }, true, job));
  return openScans(path);
}

export const largestGap = (a: ArrayLike<number>, b: ArrayLike<number>) =>
  a.length === b.length ? Array.from(a).reduce((most, value, at) => Math.max(most, Math.abs(value - b[at])), 0) : NaN;

export const refusal = (message: RegExp, kind = 'usage') =>
  expect.objectContaining({ kind, message: expect.stringMatching(message) });
