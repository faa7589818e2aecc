import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { memoryRef } from '../../../core/base/io/source.ts';
import { withJob } from '../../../core/base/jobs/job.ts';
import { openSourceAsScans } from '../../../core/formats/open.ts';
import { ROOT, scanPath } from '../../support/paths.ts';

export const fixture = (name: string) => join(ROOT, 'test/fixtures/las', name);
export const cloudPath = (name: string) => scanPath(`../clouds/${name}`);
export const noClouds = !existsSync(cloudPath('expected.json'));
if (noClouds) console.warn(`SKIPPING tests on public LAS files: ${cloudPath('')} is absent.`);

export const expected = noClouds ? {} : JSON.parse(readFileSync(cloudPath('expected.json'), 'utf8'));

export type Vlr = [user: string, id: number, content: Uint8Array | string];

/** LAS 1.2 in point format 0, with steps of 0.01 and points at 1, 2, 3 and its multiples. */
export function tinyLas({ points = 3, extra = 0, records = [] as Vlr[] } = {}) {
  const variable = records.map(([user, id, content]) => {
    const head = Buffer.alloc(54);
    head.write(user, 2);
    head.writeUInt16LE(id, 18);
    head.writeUInt16LE(Buffer.from(content).length, 20);
    return Buffer.concat([head, Buffer.from(content)]);
  });
  const start = Buffer.concat([Buffer.alloc(227), ...variable]);
  const bytes = Buffer.concat([start], start.length + points * (20 + extra));
  bytes.write('LASF');
  bytes.set([1, 2], 24);
  bytes.writeUInt16LE(227, 94);
  bytes.writeUInt32LE(start.length, 96);
  bytes.writeUInt32LE(records.length, 100);
  bytes.writeUInt16LE(20 + extra, 105);
  bytes.writeUInt32LE(points, 107);
  for (let axis = 0; axis < 3; axis++) {
    bytes.writeDoubleLE(0.01, 131 + 8 * axis);
    for (let n = 0; n < points; n++)
      bytes.writeInt32LE(100 * (axis + 1) * (n + 1), start.length + n * (20 + extra) + 4 * axis);
  }
  return bytes;
}

/** Whole numbers go into the directory, and others among the doubles. */
export function geoKeys(keys: Record<number, number>): Vlr[] {
  const doubles: number[] = [];
  const entries = Object.entries(keys).flatMap(([key, value]) =>
    Number(key) >= 3077 && Number(key) < 4000
      ? [Number(key), 34736, 1, doubles.push(value) - 1]
      : [Number(key), 0, 1, value],
  );
  return [
    ['LASF_Projection', 34735, new Uint8Array(Uint16Array.of(1, 1, 0, entries.length / 4, ...entries).buffer)],
    ['LASF_Projection', 34736, new Uint8Array(Float64Array.from(doubles).buffer)],
  ];
}

export const openBytes = (bytes: Uint8Array, name = 'test.las') =>
  withJob({ inline: true }, async (job) => (await openSourceAsScans(memoryRef(bytes, name), job)).scans);

/** LAS 1.4 of point format 6, 7 or 8, whose fields each stay, creep or leap, with all kinds of return. */
export function hostileLas(format: number, points: number, extra: number, channels = 4) {
  const size = [30, 36, 38][format - 6] + extra;
  const bytes = Buffer.concat([tinyLas({ points: 0 })], 375 + points * size);
  bytes.set([4], 25);
  bytes.writeUInt16LE(375, 94);
  bytes.writeUInt32LE(375, 96);
  bytes.set([format], 104);
  bytes.writeUInt16LE(size, 105);
  bytes.writeUInt32LE(points, 247);
  let state = size;
  const below = (limit: number) => Math.floor(((state = (state * 48271) % (2 ** 31 - 1)) / 2 ** 31) * limit);
  const clocks = [1e5, 3e8, -7, 0, 5e8, 1e-300];
  const odd = [NaN, Infinity, -Infinity, 0];
  for (let n = 0, at = 375, clock = 0; n < points; n++, at += size) {
    bytes.copy(bytes, at, at - size, at);
    const unrest = [2, 40, 400][(n >> 9) % 3];
    for (let byte = 0; byte < size; byte++) {
      if (n === 0 || below(unrest) === 0) bytes[at + byte] = below(2) ? below(256) : bytes[at + byte] + below(5) - 2;
    }
    bytes[at + 15] &= 0xcf | ((channels - 1) << 4);
    if (below(50) === 0) bytes.writeInt32LE(bytes.readInt32LE(at + 8) ^ (1 << 31), at + 8);
    if (format > 6 && below(9) === 0) bytes.fill(Buffer.from(bytes.subarray(at + 30, at + 32)), at + 30, at + 36);
    if (below(unrest) === 0) clock = below(clocks.length);
    clocks[clock] *= 1 + 2e-12 * [0, 1, 1, 1, 1, 1, 3, 70, 900, -2, -40, 0.1][below(12)];
    bytes.writeDoubleLE(below(300) === 0 ? odd[below(odd.length)] : clocks[clock], at + 22);
  }
  return bytes;
}
