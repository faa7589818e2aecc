// The tasks of thinning. Each part puts forward its best point of each cube, into buckets by the cube's hash. A bucket
// then holds all the rivals for its cubes, and is small enough to be decided in memory.
import { closeSync, openSync, statSync } from 'node:fs';
import { threadId } from 'node:worker_threads';
import { writeAt } from '../../base/io/sink.ts';
import { readFully } from '../../base/io/source.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { bytesOf } from '../../scan/field.ts';
import { withPart } from '../../scan/parts.ts';
import { pointFields, pointsOf } from '../../scan/points.ts';
import { applyPoseToColumns, type Pose, type Vector } from '../../scan/pose.ts';
import { isMasked, maskRecords, unmaskRecord, type RecordMask } from '../../scan/record-mask.ts';
import type { Part } from '../../scan/scan.ts';

/** A candidate: its cube's three numbers, which may wrap, how far it lies from the cube's centre, and its record. */
const [OFFSET, RECORD, WORDS] = [3, 4, 5];
/** A part's row of the index: its thread, its station, its first record, and where each bucket starts and the last ends. */
export const [THREAD, STATION, FIRST, STARTS] = [0, 1, 2, 3];

export function cubeHash(x: number, y: number, z: number): number {
  let hash = Math.imul(x, 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 15) ^ y, 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13) ^ z, 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

/** Numbers cubes in the order in which they come. */
class Cubes {
  count = 0;
  readonly cubes: Int32Array;
  readonly #slots: Int32Array;

  constructor(most: number) {
    this.cubes = new Int32Array(3 * most);
    this.#slots = new Int32Array(2 ** Math.ceil(Math.log2(1.5 * most + 2)));
  }

  numberOf(x: number, y: number, z: number): number {
    const { cubes } = this;
    const slots = this.#slots;
    for (let slot = cubeHash(x, y, z); ; slot++) {
      const known = slots[slot & (slots.length - 1)] - 1;
      if (known < 0) {
        cubes[3 * this.count] = x;
        cubes[3 * this.count + 1] = y;
        cubes[3 * this.count + 2] = z;
        slots[slot & (slots.length - 1)] = ++this.count;
        return this.count - 1;
      }
      if (cubes[3 * known] === x && cubes[3 * known + 1] === y && cubes[3 * known + 2] === z) return known;
    }
  }
}

/** What the tasks of one thinning share. */
export interface Thinning {
  spacing: number;
  buckets: number;
  /** The candidates of thread n are in the file `${path}.${n}`. */
  path: string;
  /** A row for each part, station by station. */
  index: Float64Array;
}

export interface Nomination extends Thinning {
  part: Part;
  row: number;
  pose: Pose;
  /** These records take no part. */
  hidden?: RecordMask;
  thinned: RecordMask;
}

/** Marks all of a part's points as thinned, and writes out the one nearest to the centre of each cube. */
export async function nominate(request: Nomination, context: TaskContext): Promise<void> {
  const { part, spacing, buckets, hidden, index, row } = request;
  const { x, y, z, valid } = await withPart(part, pointFields(part.fields), context, (batch) =>
    pointsOf(part.fields, batch),
  );
  applyPoseToColumns(request.pose, x, y, z);
  const found = new Cubes(valid.length);
  const offsets = new Int32Array(valid.length).fill(2 ** 31 - 1);
  const records = new Int32Array(valid.length);
  for (let i = 0; i < valid.length; i++) {
    if (hidden && isMasked(hidden, part.first + i)) valid[i] = 0;
    if (!valid[i]) continue;
    const u = x[i] / spacing;
    const v = y[i] / spacing;
    const w = z[i] / spacing;
    const cube = found.numberOf(Math.floor(u) | 0, Math.floor(v) | 0, Math.floor(w) | 0);
    const square = (u - Math.floor(u) - 0.5) ** 2 + (v - Math.floor(v) - 0.5) ** 2 + (w - Math.floor(w) - 0.5) ** 2;
    const offset = (square * 2 ** 30) | 0;
    if (offset >= offsets[cube]) continue;
    offsets[cube] = offset;
    records[cube] = i;
  }
  maskRecords(request.thinned, part.first, valid);

  const { cubes, count } = found;
  // The table of a bucket goes by the low bits of the hash, so this takes the high ones.
  const bucketOf = (at: number): number =>
    ((cubeHash(cubes[3 * at], cubes[3 * at + 1], cubes[3 * at + 2]) >>> 16) * buckets) >>> 16;
  const starts = new Uint32Array(buckets + 1);
  for (let cube = 0; cube < count; cube++) starts[bucketOf(cube) + 1] += WORDS;
  for (let bucket = 0; bucket < buckets; bucket++) starts[bucket + 1] += starts[bucket];
  const [next, sorted] = [starts.slice(), new Int32Array(WORDS * count)];
  for (let cube = 0; cube < count; cube++) {
    const at = (next[bucketOf(cube)] += WORDS) - WORDS;
    for (let axis = 0; axis < 3; axis++) sorted[at + axis] = cubes[3 * cube + axis];
    sorted[at + OFFSET] = offsets[cube];
    sorted[at + RECORD] = records[cube];
  }
  const file = `${request.path}.${threadId}`;
  const before = statSync(file, { throwIfNoEntry: false })?.size ?? 0;
  writeAt(file, bytesOf(sorted), null);
  index[row + THREAD] = threadId;
  starts.forEach((start, bucket) => (index[row + STARTS + bucket] = before + 4 * start));
}

export interface Election extends Thinning {
  bucket: number;
  /** `scanner` is in the project frame. */
  stations: { scanner: Vector; thinned: RecordMask }[];
}

/** Keeps a point of each of a bucket's cubes: from the station nearest to the cube, the one nearest to its centre. */
export function elect({ spacing, buckets, path, index, bucket, stations }: Election, context: TaskContext): void {
  const width = STARTS + buckets + 1;
  const rows = Array.from({ length: index.length / width }, (_, at) => at * width);
  const wordsOf = (row: number): number => (index[row + STARTS + bucket + 1] - index[row + STARTS + bucket]) / 4;
  const most = rows.reduce((sum, row) => sum + wordsOf(row), 0) / WORDS;
  const found = new Cubes(most);
  const [ranges, offsets] = [new Float32Array(most), new Int32Array(most)];
  const [parts, records] = [new Int32Array(most), new Int32Array(most)];
  const room = new Int32Array(rows.reduce((longest, row) => Math.max(longest, wordsOf(row)), 0));
  const files = new Map<number, number>();
  try {
    for (const row of rows.filter(wordsOf)) {
      context.throwIfCancelled();
      const [thread, run] = [index[row + THREAD], room.subarray(0, wordsOf(row))];
      const file = files.get(thread) ?? openSync(`${path}.${thread}`, 'r');
      files.set(thread, file);
      readFully(file, bytesOf(run), index[row + STARTS + bucket]);
      const [sx, sy, sz] = stations[index[row + STATION]].scanner.map((value) => Math.floor(value / spacing) | 0);
      for (let at = 0; at < run.length; at += WORDS) {
        const known = found.count;
        const cube = found.numberOf(run[at], run[at + 1], run[at + 2]);
        const range = Math.fround(
          ((run[at] - sx) | 0) ** 2 + ((run[at + 1] - sy) | 0) ** 2 + ((run[at + 2] - sz) | 0) ** 2,
        );
        if (cube < known && (range - ranges[cube] || run[at + OFFSET] - offsets[cube]) >= 0) continue;
        ranges[cube] = range;
        offsets[cube] = run[at + OFFSET];
        parts[cube] = row;
        records[cube] = run[at + RECORD];
      }
    }
  } finally {
    for (const file of files.values()) closeSync(file);
  }
  for (let cube = 0; cube < found.count; cube++)
    unmaskRecord(stations[index[parts[cube] + STATION]].thinned, index[parts[cube] + FIRST] + records[cube]);
}
