// What is read of a cloud to find its lattice: points from all over it, and then all the points in a few directions.
import type { TaskContext } from '../../base/jobs/task.ts';
import type { Field } from '../../scan/field.ts';
import { withPart } from '../../scan/parts.ts';
import { coordinatesOf, pointFields, validityOf, type Points } from '../../scan/points.ts';
import type { Vector } from '../../scan/pose.ts';
import { quantile } from '../../scan/quantile.ts';
import type { Batch, Part } from '../../scan/scan.ts';
import { recycle } from '../../scan/spare.ts';

/** Points as seen from the viewpoint: x, y and z of each in turn. */
export type Rays = Float64Array;

/** A cone of directions. */
export interface Patch {
  centre: Vector;
  radius: number;
}

let room = new Float64Array(0);

/** The points hold, and may be changed, until the next call. */
export function borrowPoints(fields: readonly Field[], batch: Batch): Points {
  if (room.length < 3 * batch.records) room = new Float64Array(3 * batch.records);
  return { ...coordinatesOf(fields, batch, room), valid: validityOf(fields, batch).valid };
}

export function withPoints<T>(part: Part, context: TaskContext, use: (points: Points) => T): Promise<T> {
  return withPart(part, pointFields(part.fields), context, (batch) => {
    const points = borrowPoints(part.fields, batch);
    recycle(batch);
    return use(points);
  });
}

/** From 0 to 1. A regular stride would fall in step with the lattice. */
const scatter = (value: number): number =>
  (Math.imul((Math.imul(value, 0x9e3779b1) >>> 9) ^ value, 0x85ebca6b) >>> 0) / 2 ** 32;

export interface Sampled {
  rays: Rays;
  points: number;
  /** Steps from one record to the next that rise, less those that fall. */
  rising: number;
}

/** One record of every `stride`, in their order. */
export function samplePart(
  { part, position, up, stride }: { part: Part; position: Vector; up: Vector; stride: number },
  context: TaskContext,
): Promise<Sampled> {
  return withPoints(part, context, ({ x, y, z, valid }) => {
    const rayOf = (i: number): Vector => [x[i] - position[0], y[i] - position[1], z[i] - position[2]];
    const heightOf = ([a, b, c]: Vector): number =>
      (a * up[0] + b * up[1] + c * up[2]) / Math.sqrt(a * a + b * b + c * c);
    const rays: number[] = [];
    let [points, rising] = [0, 0];
    for (let i = 0; i < valid.length; i++) points += valid[i];
    for (let from = 0; from < valid.length; from += stride) {
      const i = from + Math.floor(stride * scatter(part.first + from));
      const ray = rayOf(i);
      if (!valid[i] || !Number.isFinite(heightOf(ray))) continue;
      rays.push(...ray);
      if (valid[i + 1]) rising += Math.sign(heightOf(rayOf(i + 1)) - heightOf(ray)) || 0;
    }
    return { rays: Float64Array.from(rays), points, rising };
  });
}

const PATCHES = 24;
const COUNTED = 32;

/** Patches that hold about `size` of a cloud's `points` each, and the usual angle between neighbouring points. */
export function choosePatches({ rays, points, size }: { rays: Rays; points: number; size: number }): {
  patches: Patch[];
  angle: number;
} {
  const count = rays.length / 3;
  const units = rays.map((value, at) => {
    const first = at - (at % 3);
    return value / Math.sqrt(rays[first] ** 2 + rays[first + 1] ** 2 + rays[first + 2] ** 2);
  });
  const angles: number[] = [];
  const patches = Array.from({ length: PATCHES }, (_, at) => {
    const chosen = 3 * Math.floor(((at + scatter(at + 1)) * count) / PATCHES);
    const [cx, cy, cz] = units.subarray(chosen, chosen + 3);
    const nearest = new Float64Array(Math.min(count, COUNTED)).fill(4);
    for (let i = 0; i < units.length; i += 3) {
      const square = (units[i] - cx) ** 2 + (units[i + 1] - cy) ** 2 + (units[i + 2] - cz) ** 2;
      let place = nearest.length - 1;
      if (square >= nearest[place]) continue;
      for (; place > 0 && nearest[place - 1] > square; place--) nearest[place] = nearest[place - 1];
      nearest[place] = square;
    }
    const areaOfPoint = (Math.PI * nearest[nearest.length - 1] * count) / (nearest.length * points);
    angles.push(Math.sqrt(areaOfPoint));
    return { centre: [cx, cy, cz] as Vector, radius: Math.min(0.6, Math.sqrt((size * areaOfPoint) / Math.PI)) };
  });
  // Nearer the dense end, so that most points get a cell of their own.
  return { patches, angle: quantile(angles, 0.3) };
}

const SIDE = 32;
const MOST_RAYS = 4000;
const slotOf = (component: number): number => ((component + 1) * (SIDE / 2 - 0.01)) | 0;

/** `near` has a bit for each patch that reaches into a cube of directions. */
function gather({ x, y, z, valid }: Points, [px, py, pz]: Vector, patches: Patch[], near: Int32Array): number[][] {
  const found = patches.map((): number[] => []);
  for (let i = 0; i < valid.length; i++) {
    if (valid[i] === 0) continue;
    const dx = x[i] - px;
    const dy = y[i] - py;
    const dz = z[i] - pz;
    const scale = 1 / Math.sqrt(dx * dx + dy * dy + dz * dz);
    let bits = near[(slotOf(dx * scale) * SIDE + slotOf(dy * scale)) * SIDE + slotOf(dz * scale)];
    for (; bits !== 0; bits &= bits - 1) {
      const at = 31 - Math.clz32(bits & -bits);
      const { centre, radius } = patches[at];
      const cosine = (dx * centre[0] + dy * centre[1] + dz * centre[2]) * scale;
      if (2 - 2 * cosine < radius * radius && found[at].length < 3 * MOST_RAYS) found[at].push(dx, dy, dz);
    }
  }
  return found;
}

/** The rays of a part in each patch. */
export function raysInPatches(
  { part, position, patches }: { part: Part; position: Vector; patches: Patch[] },
  context: TaskContext,
): Promise<Rays[]> {
  const near = new Int32Array(SIDE ** 3);
  patches.forEach(({ centre, radius }, bit) => {
    const [low, high] = [-radius, radius].map((reach) =>
      centre.map((component) => slotOf(Math.max(-1, Math.min(1, component + reach)))),
    );
    for (let a = low[0]; a <= high[0]; a++) {
      for (let b = low[1]; b <= high[1]; b++)
        for (let c = low[2]; c <= high[2]; c++) near[(a * SIDE + b) * SIDE + c] |= 1 << bit;
    }
  });
  return withPoints(part, context, (points) =>
    gather(points, position, patches, near).map((rays) => Float64Array.from(rays)),
  );
}

/** Azimuth, elevation and range of each ray, after `axes` has turned it. */
export function polarOf(
  rays: Rays,
  [a, b, c, d, e, f, g, h, k]: readonly number[],
): Record<'azimuths' | 'elevations' | 'ranges', Float64Array> {
  const [azimuths, elevations, ranges] = [0, 1, 2].map(() => new Float64Array(rays.length / 3));
  for (let i = 0, at = 0; at < rays.length; i++, at += 3) {
    const x = a * rays[at] + b * rays[at + 1] + c * rays[at + 2];
    const y = d * rays[at] + e * rays[at + 1] + f * rays[at + 2];
    const z = g * rays[at] + h * rays[at + 1] + k * rays[at + 2];
    azimuths[i] = Math.atan2(y, x);
    elevations[i] = Math.atan2(z, Math.sqrt(x * x + y * y));
    ranges[i] = Math.sqrt(x * x + y * y + z * z);
  }
  return { azimuths, elevations, ranges };
}
