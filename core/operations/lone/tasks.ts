// Each run of records becomes a tree in a scratch file. Most points find their neighbours in their own.
import { readFileSync, writeFileSync } from 'node:fs';
import type { TaskContext } from '../../base/jobs/task.ts';
import { boxesMeet, type Box } from '../../scan/box.ts';
import { bytesOf } from '../../scan/field.ts';
import { withPart } from '../../scan/parts.ts';
import { pointFields, pointsOf } from '../../scan/points.ts';
import { add, subtract, type Vector } from '../../scan/pose.ts';
import { quantile } from '../../scan/quantile.ts';
import { maskRecord, type RecordMask } from '../../scan/record-mask.ts';
import type { Part } from '../../scan/scan.ts';
import { plant, recordAt, Search, VALUES } from './tree.ts';

export interface Tree {
  path: string;
  /** Its first record. */
  first: number;
  /** Its coordinates count from here, so that 32 bits do. */
  origin: Vector;
  box: Box;
  /** A few of its points. */
  probes: Vector[];
}

/** Neighbours lie within the larger of `least` and `perMetre` times the range. */
export interface Reach {
  viewpoint: Vector;
  neighbours: number;
  least: number;
  perMetre: number;
}

/** How many times the usual distance the neighbours may be away: all over, and among the farthest points. */
const [TIMES_USUAL, TIMES_FAR] = [3, 4];
const FAR_SHARE = 0.1;

const pointAt = (points: Float32Array, at: number): Vector =>
  [...points.subarray(VALUES * at, VALUES * at + 3)] as Vector;

function pointsIn({ path }: Pick<Tree, 'path'>): Float32Array {
  const { buffer, byteOffset, length } = readFileSync(path);
  return new Float32Array(buffer, byteOffset, length / 4);
}

export async function plantTree(
  { parts, path, probes }: { parts: Part[]; path: string; probes: number },
  context: TaskContext,
): Promise<Tree | null> {
  const room = new Float32Array(VALUES * parts.reduce((sum, part) => sum + part.records, 0));
  const { first } = parts[0];
  let origin: Vector | undefined;
  let end = 0;
  for (const part of parts) {
    context.throwIfCancelled();
    const { x, y, z, valid } = await withPart(part, pointFields(part.fields), context, (batch) =>
      pointsOf(part.fields, batch),
    );
    for (let i = 0; i < valid.length; i++) {
      if (!valid[i]) continue;
      origin ??= [x[i], y[i], z[i]].map((value) => 1024 * Math.round(value / 1024)) as Vector;
      room[end++] = x[i] - origin[0];
      room[end++] = y[i] - origin[1];
      room[end++] = z[i] - origin[2];
      room[end++] = 4 * (part.first - first + i);
    }
  }
  if (!origin) return null;
  const [points, count, start] = [room.subarray(0, end), end / VALUES, origin];
  const [min, max] = [pointAt(points, 0), pointAt(points, 0)];
  for (let at = 0; at < end; at += VALUES) {
    for (let axis = 0; axis < 3; axis++) {
      if (points[at + axis] < min[axis]) min[axis] = points[at + axis];
      if (points[at + axis] > max[axis]) max[axis] = points[at + axis];
    }
  }
  plant(points, 0, count);
  writeFileSync(path, bytesOf(points));
  const length = Math.min(count, probes);
  const some = Array.from({ length }, (_, at) => add(start, pointAt(points, Math.floor((at * count) / length))));
  return { path, first, origin, box: { min: add(origin, min), max: add(origin, max) }, probes: some };
}

/** Measures how far apart the points are. Null where there are too few to tell. */
export function measureReach(
  { trees, viewpoint, neighbours, least }: Omit<Reach, 'perMetre'> & { trees: Tree[] },
  context: TaskContext,
): Reach | null {
  const probes = trees
    .flatMap((tree) => tree.probes)
    .map((point) => ({ point, nearest: new Float64Array(neighbours).fill(Infinity) }));
  const search = new Search();
  for (const tree of trees) {
    context.throwIfCancelled();
    const points = pointsIn(tree);
    for (const { point, nearest } of probes) {
      [search.x, search.y, search.z] = subtract(point, tree.origin);
      [search.nearest, search.limit, search.wanted] = [nearest, nearest[neighbours - 1], 1];
      search.run(points);
    }
  }
  const gaps = probes
    .map(({ point, nearest }) => ({
      gap: Math.sqrt(nearest[neighbours - 1]),
      range: Math.hypot(...subtract(point, viewpoint)),
    }))
    .sort((a, b) => b.range - a.range);
  if (gaps.length === 0 || gaps[0].gap === Infinity) return null;
  const usual = gaps.map(({ gap }) => gap);
  const far = gaps.slice(0, Math.ceil(FAR_SHARE * gaps.length)).map(({ gap, range }) => gap / range);
  return {
    viewpoint,
    neighbours,
    least: Math.max(least, TIMES_USUAL * quantile(usual, 0.5)),
    perMetre: TIMES_FAR * quantile(far, 0.5),
  };
}

export function markLone(
  { trees, number, reach, mask }: { trees: Omit<Tree, 'probes'>[]; number: number; reach: Reach; mask: RecordMask },
  context: TaskContext,
): void {
  const own = trees[number];
  const points = pointsIn(own);
  const count = points.length / VALUES;
  const [vx, vy, vz] = subtract(reach.viewpoint, own.origin);
  const search = new Search();
  const aim = (at: number, shift: Vector, wanted: number): void => {
    const x = points[VALUES * at];
    const y = points[VALUES * at + 1];
    const z = points[VALUES * at + 2];
    search.limit = Math.max(reach.least ** 2, reach.perMetre ** 2 * ((x - vx) ** 2 + (y - vy) ** 2 + (z - vz) ** 2));
    search.x = x + shift[0];
    search.y = y + shift[1];
    search.z = z + shift[2];
    search.wanted = wanted;
  };

  const [lacking, unshifted] = [new Int8Array(count), [0, 0, 0] as Vector];
  let lone: number[] = [];
  for (let at = 0; at < count; at++) {
    aim(at, unshifted, reach.neighbours);
    // Those beside it in the tree's order settle nearly every point.
    const end = Math.min(count, at + reach.neighbours + 3);
    for (let other = Math.max(0, at - 2); other < end && search.wanted > 0; other++) search.visit(points, other);
    if (search.wanted <= 0) continue;
    search.wanted = reach.neighbours;
    search.run(points);
    if ((lacking[at] = Math.max(0, search.wanted)) > 0) lone.push(at);
  }
  for (const tree of trees) {
    context.throwIfCancelled();
    const shift = subtract(own.origin, tree.origin);
    const box = { min: subtract(tree.box.min, tree.origin), max: subtract(tree.box.max, tree.origin) };
    let others: Float32Array | undefined;
    for (const at of tree === own ? [] : lone) {
      aim(at, shift, lacking[at]);
      const [{ x, y, z }, radius] = [search, Math.sqrt(search.limit)];
      if (!boxesMeet(box, { min: [x - radius, y - radius, z - radius], max: [x + radius, y + radius, z + radius] }))
        continue;
      search.run((others ??= pointsIn(tree)));
      lacking[at] = Math.max(0, search.wanted);
    }
    lone = lone.filter((at) => lacking[at] > 0);
  }
  for (const at of lone) maskRecord(mask, own.first + recordAt(points, at));
}
