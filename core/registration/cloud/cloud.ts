// All that registration keeps of a station: about 2 MB, whatever its size, in memory that the threads share.
import { createHash } from 'node:crypto';
import type { TaskContext } from '../../base/jobs/task.ts';
import { withPart } from '../../scan/parts.ts';
import { pointFields, pointsOf } from '../../scan/points.ts';
import {
  composePoses,
  IDENTITY_POSE,
  invertPose,
  linearOf,
  multiply,
  quaternionOf,
  type Pose,
  type Vector,
} from '../../scan/pose.ts';
import type { Part } from '../../scan/scan.ts';
import type { Footprint } from '../pure/links.ts';
import { DEGREE, scaled } from '../pure/rigid.ts';
import { isLevel, levelling, planOf, turnAll, vectorAt, type Plan } from './plan.ts';
import { rangeImageOf } from './range-image.ts';
import { LARGE, ORIENTED, STRUCTURE, surfelsOf, type Surfels } from './surfels.ts';
import { buildTree } from './tree.ts';
import { Voxels, voxelSize } from './voxels.ts';

/** In a level frame with the scanner at its origin. */
export interface Cloud extends Surfels, Plan {
  image: Uint16Array;
  /** Radians between its rays, were they spread over the whole sphere. */
  rayGap: number;
  /** Some of the surfels that have a normal, each with the area that it stands for. */
  probes: Int32Array;
  areas: Float32Array;
  /** Surfels with a normal, and probes, by the way that they face. Each list is shuffled, so any first few are a sample. */
  surfelsByWay: Int32Array[];
  probesByWay: Int32Array[];
}

export interface Prepared {
  cloud: Cloud;
  /** Takes stored coordinates to the cloud's. */
  frame: Pose;
  /** Of the points. Stations are worked on in this order, so that theirs does not matter. */
  digest: string;
  footprint: Footprint;
}

/** More points than this add nothing to the voxels. */
const ENOUGH_POINTS = 2e6;
const PROBE_VOXELS = [1.8, 3, 6];
const OUTLINE_POINTS = 2500;

function shuffled(values: number[]): Int32Array {
  const result = Int32Array.from(values);
  for (let i = result.length - 1, state = 1; i > 0; i--) {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    const j = Math.floor(((state >>> 0) / 2 ** 32) * (i + 1));
    const held = result[i];
    result[i] = result[j];
    result[j] = held;
  }
  return result;
}

/** Up, down and eight ways around. */
function byWay({ normals }: Surfels, surfels: Iterable<number>): Int32Array[] {
  const ways = Array.from({ length: 10 }, (): number[] => []);
  for (const i of surfels) {
    const x = normals[3 * i];
    const y = normals[3 * i + 1];
    const z = normals[3 * i + 2];
    ways[z > 0.7 ? 8 : z < -0.7 ? 9 : (x > 0 ? 4 : 0) + (y > 0 ? 2 : 0) + (x * x > y * y ? 1 : 0)].push(i);
  }
  return ways.map(shuffled);
}

function probesOf({ points, normals, widths, kinds }: Surfels, oriented: Int32Array): Pick<Cloud, 'probes' | 'areas'> {
  const cells = new Map<number, number>();
  const areas = new Float32Array(kinds.length);
  for (const i of oriented) {
    const x = points[3 * i];
    const y = points[3 * i + 1];
    const z = points[3 * i + 2];
    const voxel = Math.max(0.1, voxelSize(Math.sqrt(x * x + y * y + z * z)));
    // Floors and ceilings are most of a station and say least, and then walls.
    const plain = !(kinds[i] & STRUCTURE) ? 0 : isLevel(normals[3 * i + 2]) ? 2 : kinds[i] & LARGE ? 1 : 0;
    const size = voxel * PROBE_VOXELS[plain];
    const key =
      (Math.round(size * 30) & 63) | ((x / size + 128) << 6) | ((y / size + 128) << 14) | ((z / size + 128) << 22);
    const probe = cells.get(key) ?? i;
    if (probe === i) cells.set(key, i);
    areas[probe] += widths[i] ** 2;
  }
  const probes = Int32Array.from(cells.values()).sort();
  return { probes, areas: Float32Array.from(probes, (i) => areas[i]) };
}

function footprintOf(
  { points, normals, facings }: Omit<Cloud, 'rayGap'>,
  oriented: Int32Array,
  frame: Pose,
  viewpoint: Vector,
): Footprint {
  const back = linearOf(invertPose(frame));
  const unit = 0.01 * Math.hypot(...multiply(back, [1, 0, 0]));
  const cells = new Map<number, Vector>();
  for (const i of oriented) {
    const [x, y, z] = [points[3 * i], points[3 * i + 1], points[3 * i + 2]];
    const flat = Math.sqrt(x * x + y * y);
    if (isLevel(normals[3 * i + 2]) || Math.abs(z) > 0.7 + 0.02 * flat || flat > 60) continue;
    cells.set(Math.round(x / 0.06) * 4096 + Math.round(y / 0.06), vectorAt(points, i));
    if (cells.size === OUTLINE_POINTS) break;
  }
  const folded = Array.from({ length: 90 }, (_, at) =>
    [0, 90, 180, 270].reduce((sum, by) => sum + facings[at + by], 0),
  );
  const peak = folded.indexOf(Math.max(...folded));
  const around = [-3, -2, -1, 0, 1, 2, 3].map((by) => ({ by, area: folded[(peak + by + 90) % 90] }));
  const area = around.reduce((sum, bin) => sum + bin.area, 0);
  const angle = (peak + around.reduce((sum, bin) => sum + bin.by * bin.area, 0) / (area || 1)) * DEGREE;
  return {
    viewpoint,
    outline: [...cells.values()].flatMap((point) => multiply(back, point).map((value) => Math.round(value / unit) + 0)),
    unit,
    walls: multiply(back, scaled([Math.cos(angle), Math.sin(angle), 0], area)),
  };
}

function share<Arrays extends object>(arrays: Arrays): Arrays {
  const copy = (array: Uint8Array | Uint8Array[]): unknown => {
    if (Array.isArray(array)) return array.map(copy);
    const Type = array.constructor as new (buffer: SharedArrayBuffer) => Uint8Array;
    const shared = new Type(new SharedArrayBuffer(array.byteLength));
    shared.set(array);
    return shared;
  };
  return Object.fromEntries(Object.entries(arrays).map(([name, array]) => [name, copy(array as Uint8Array)])) as Arrays;
}

/** Puts the scanner at the origin. The pose counts only where it rescales or uprights, so a second run repeats the first. */
function scannerFrame(pose: Pose, viewpoint: Vector): Pose {
  const matrix = linearOf(quaternionOf(pose) && linearOf(pose)[8] > Math.cos(20 * DEGREE) ? IDENTITY_POSE : pose);
  return { matrix, translation: scaled(multiply(matrix, viewpoint), -1) };
}

function levelled(surfels: Surfels, level: Pose): Surfels {
  turnAll(surfels.points, linearOf(level));
  turnAll(surfels.normals, linearOf(level));
  const { tree, order } = buildTree(surfels.points);
  return {
    ...tree,
    normals: surfels.normals.map((_, at) => surfels.normals[3 * order[(at / 3) | 0] + (at % 3)]),
    roughness: surfels.roughness.map((_, at) => surfels.roughness[order[at]]),
    widths: surfels.widths.map((_, at) => surfels.widths[order[at]]),
    kinds: surfels.kinds.map((_, at) => surfels.kinds[order[at]]),
  };
}

export async function prepare(
  { parts, pose, viewpoint }: { parts: Part[]; pose: Pose; viewpoint: Vector },
  context: TaskContext,
): Promise<Prepared> {
  const frame = scannerFrame(pose, viewpoint);
  const voxels = new Voxels();
  // An odd stride does not fall in step with a grid's rows.
  const records = parts.reduce((sum, part) => sum + part.records, 0);
  const stride = Math.floor(records / ENOUGH_POINTS - 0.5) | 1;
  for (const part of parts) {
    context.throwIfCancelled();
    await withPart(part, pointFields(part.fields), context, (batch) =>
      voxels.add(pointsOf(part.fields, batch), frame, Math.max(1, stride)),
    );
  }
  const found = surfelsOf(voxels);
  context.throwIfCancelled();
  const level = levelling(found.surfels);
  const surfels = levelled(found.surfels, level);
  const withNormal: number[] = [];
  surfels.kinds.forEach((kind, i) => kind & ORIENTED && withNormal.push(i));
  const oriented = shuffled(withNormal);
  const probes = probesOf(surfels, oriented);
  const cloud = {
    ...surfels,
    ...planOf(surfels, found.faces),
    ...probes,
    image: rangeImageOf(surfels),

    surfelsByWay: byWay(surfels, withNormal),
    probesByWay: byWay(surfels, probes.probes),
  };
  const levelFrame = composePoses(level, frame);
  return {
    cloud: { ...share(cloud), rayGap: Math.sqrt((4 * Math.PI) / (records || 1)) },
    frame: levelFrame,
    digest: createHash('sha1').update(surfels.points).digest('hex'),
    footprint: footprintOf(cloud, oriented, levelFrame, viewpoint),
  };
}
