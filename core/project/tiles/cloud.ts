// A cloud without a grid is given one. Its records are ranked by the leaf of a k-d tree that they fall in, and the
// ranks laid along a Z-order curve: each tile then holds a compact piece of space, and halving thins it evenly.
import type { Job } from '../../base/jobs/job.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { sizeOf } from '../../scan/box.ts';
import type { Field } from '../../scan/field.ts';
import { deriveScan, partMemory, partsOf, readPart, type Derived } from '../../scan/parts.ts';
import { pointFields, pointsOf, type Points } from '../../scan/points.ts';
import type { Batch, DecodeRequest, Part, Scan } from '../../scan/scan.ts';
import { boxOf, probesOf, validPlaces } from './extent.ts';
import type { Size } from './pure/summary.ts';
import { quantile } from '../../scan/quantile.ts';

/** A full binary tree in an array: node 1 is the root, and node n has the children 2n and 2n + 1. */
export interface KdTree {
  leaves: number;
  axes: Uint8Array;
  splits: Float64Array;
}

interface Ranking {
  tree: KdTree;
  /** Ranks of leaf n run from `starts[n]` up to `starts[n + 1]`. */
  starts: Float64Array;
  /** The first record of each part. */
  firsts: number[];
  /** For each part and leaf, how many of the leaf's records come in earlier parts. */
  earlier: Uint32Array;
}

const RECORDS_PER_LEAF = 4096;
const MAX_LEAVES = 4096;
const SAMPLES_PER_LEAF = 16;
const MEDIAN_PROBES = 255;
const COLUMN: Field = { name: '\0column', role: 'column', storage: 'uint32' };
const ROW: Field = { name: '\0row', role: 'row', storage: 'uint32' };

const partPoints = async (part: Part, context: TaskContext): Promise<Points> =>
  pointsOf(part.fields, await readPart(part, pointFields(part.fields), context));

/** The x, y and z of about one in `every` of a part's points. */
export async function sampleCloud(input: { part: Part; every: number }, context: TaskContext): Promise<Float64Array[]> {
  const { x, y, z, valid } = await partPoints(input.part, context);
  const places = validPlaces(valid);
  const probes = places.length > 0 ? probesOf(places, Math.ceil(places.length / input.every)) : [];
  return [x, y, z].map((values) => Float64Array.from(probes, (at) => values[at]));
}

/** Splits each node at about the median of its longest axis. */
export function growTree({ samples, leaves }: { samples: Float64Array[][]; leaves: number }): KdTree {
  const [x, y, z] = [0, 1, 2].map((axis) => Float64Array.from(samples.flatMap((sample) => Array.from(sample[axis]))));
  const tree = { leaves, axes: new Uint8Array(leaves), splits: new Float64Array(leaves) };
  const split = (node: number, members: Uint32Array): void => {
    if (node >= leaves || members.length === 0) return;
    const lengths = sizeOf(boxOf({ x, y, z }, members));
    const axis = lengths.indexOf(Math.max(...lengths));
    const values = [x, y, z][axis];
    const middle = quantile(
      probesOf(members, Math.min(members.length, MEDIAN_PROBES)).map((at) => values[at]),
      0.5,
    );
    let below = 0;
    for (let i = 0; i < members.length; i++) {
      const member = members[i];
      if (values[member] >= middle) continue;
      members[i] = members[below];
      members[below++] = member;
    }
    tree.axes[node] = axis;
    tree.splits[node] = middle;
    split(2 * node, members.subarray(0, below));
    split(2 * node + 1, members.subarray(below));
  };
  split(
    1,
    new Uint32Array(x.length).map((_, at) => at),
  );
  return tree;
}

function leavesOf({ leaves, axes, splits }: KdTree, { x, y, z }: Points): Uint16Array {
  const found = new Uint16Array(x.length);
  for (let i = 0; i < found.length; i++) {
    let node = 1;
    while (node < leaves) {
      const axis = axes[node];
      node = 2 * node + ((axis === 0 ? x[i] : axis === 1 ? y[i] : z[i]) < splits[node] ? 0 : 1);
    }
    found[i] = node - leaves;
  }
  return found;
}

export async function countLeaves(input: { part: Part; tree: KdTree }, context: TaskContext): Promise<Uint32Array> {
  const counts = new Uint32Array(input.tree.leaves);
  const leaves = leavesOf(input.tree, await partPoints(input.part, context));
  for (let i = 0; i < leaves.length; i++) counts[leaves[i]]++;
  return counts;
}

/** Bits 0, 2, 4 ... of a rank, packed together. */
function evenBits(rank: number): number {
  let bits = rank & 0x55555555;
  bits = (bits | (bits >>> 1)) & 0x33333333;
  bits = (bits | (bits >>> 2)) & 0x0f0f0f0f;
  bits = (bits | (bits >>> 4)) & 0x00ff00ff;
  return (bits | (bits >>> 8)) & 0xffff;
}

const commonDivisor = (a: number, b: number): number => (b === 0 ? a : commonDivisor(b, a % b));

/** A step that visits each of `count` places once. It shuffles a leaf, or thinning would keep stripes of the scan. */
function shuffleStep(count: number): number {
  let step = Math.min(2 ** 20, Math.ceil(0.618 * count));
  while (count > 0 && commonDivisor(count, step) !== 1) step++;
  return step;
}

/** The decoder of a cloud that has been given a grid. */
export async function placeCloud(request: DecodeRequest<Derived<Ranking>>, context: TaskContext): Promise<Batch> {
  const { part, settings } = request.input;
  const { tree, starts, firsts, earlier } = settings;
  const batch = await readPart(part, [...request.wanted, ...pointFields(part.fields)], context);
  const leaves = leavesOf(tree, pointsOf(part.fields, batch));
  const partNumber = firsts.indexOf(part.first);
  const next = earlier.slice(partNumber * tree.leaves, (partNumber + 1) * tree.leaves);
  const steps = next.map((_, leaf) => shuffleStep(starts[leaf + 1] - starts[leaf]));
  const [column, row] = [COLUMN, ROW].map(() => new Uint32Array(batch.records));
  for (let i = 0; i < leaves.length; i++) {
    const leaf = leaves[i];
    const rank = starts[leaf] + ((next[leaf]++ * steps[leaf]) % (starts[leaf + 1] - starts[leaf]));
    column[i] = evenBits(rank);
    row[i] = evenBits(rank >>> 1);
  }
  batch.columns.set(COLUMN.name, column).set(ROW.name, row);
  return batch;
}

async function rank(scan: Scan, job: Job): Promise<Ranking> {
  const parts = (await partsOf(scan, job)).filter((part) => part.records > 0);
  const { records } = scan.header;
  const leaves = Math.min(MAX_LEAVES, 2 ** Math.ceil(Math.log2(Math.max(1, records / RECORDS_PER_LEAF))));
  const every = Math.max(1, records / (leaves * SAMPLES_PER_LEAF));
  const sampled = parts.map((part) => ({ part, every }));
  const samples = await job.phase('Sorting', 0, 0.5).all('tiles.sampleCloud', sampled, partMemory(parts));
  const tree = await job.run('tiles.growTree', { samples, leaves });

  const earlier = new Uint32Array(new SharedArrayBuffer(4 * leaves * (parts.length + 1)));
  const counted = parts.map((part) => ({ part, tree }));
  let at = 0;
  for await (const counts of job.phase('Sorting', 0.5, 1).map('tiles.countLeaves', counted, partMemory(parts))) {
    for (let leaf = 0; leaf < leaves; leaf++, at++) earlier[at + leaves] = earlier[at] + counts[leaf];
  }
  const starts = new Float64Array(leaves + 1);
  for (let leaf = 0; leaf < leaves; leaf++) starts[leaf + 1] = starts[leaf] + earlier[at + leaf];
  return { tree, starts, firsts: parts.map((part) => part.first), earlier };
}

/** The smallest image that holds the first `records` places of the curve. */
function curveSize(records: number): Size {
  const bits = Math.ceil(Math.log2(Math.max(1, records)));
  return { width: 2 ** Math.ceil(bits / 2), height: 2 ** Math.floor(bits / 2) };
}

/** The same records, each with a cell of its own. */
export async function griddedCloud(scan: Scan, job: Job): Promise<Scan> {
  const ranking = await rank(scan, job);
  const { width, height } = curveSize(scan.header.records);
  // Without their roles the fields are only moved: none is taken for an index, and no point at the origin for a miss.
  const fields = [COLUMN, ROW, ...scan.header.fields.map((field) => ({ ...field, role: undefined }))];
  const grid = { columns: width, rows: height, firstColumn: 0, firstRow: 0 };
  return deriveScan(scan, { ...scan.header, fields, grid }, 'tiles.placeCloud', () => ranking);
}
