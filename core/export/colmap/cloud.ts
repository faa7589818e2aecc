import type { Job } from '../../base/jobs/job.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { attributeFields, attributeValues } from '../../scan/attributes/values.ts';
import { partMemory, partsOf, readPart } from '../../scan/parts.ts';
import { pointFields, pointsOf } from '../../scan/points.ts';
import { applyPoseToColumns, linearOf, type Pose } from '../../scan/pose.ts';
import type { Part } from '../../scan/scan.ts';
import { samplePhotos } from '../../operations/photo-color/sample.ts';
import { paintOpen, type Look } from '../surround/paint.ts';
import type { Surround } from '../surround/surround.ts';

/** Points in project coordinates, with their colours as pixels. */
export interface Colored {
  x: Float64Array;
  y: Float64Array;
  z: Float64Array;
  colors: Int32Array;
}

/** Metres. */
const FINEST = 0.005;
/** Each such step leaves about three quarters of a surface's points. */
const COARSER = 1.15;
/** Parts that are thinned to one spacing. A fixed number keeps the result the same on any machine. */
const PARTS_AT_ONCE = 16;
const GREY = 0xff808080 | 0;

/** The cubes of a lattice that hold a point, of which there may be `capacity`. */
class Sieve {
  spacing: number;
  readonly #cubes: Int32Array;
  readonly #taken: Uint8Array;

  constructor(spacing: number, capacity: number) {
    this.spacing = spacing;
    this.#taken = new Uint8Array(2 * capacity + 1);
    this.#cubes = new Int32Array(3 * this.#taken.length);
  }

  /** False if the point's cube was taken already. */
  take(x: number, y: number, z: number): boolean {
    const cubes = this.#cubes;
    const taken = this.#taken;
    const i = Math.floor(x / this.spacing) | 0;
    const j = Math.floor(y / this.spacing) | 0;
    const k = Math.floor(z / this.spacing) | 0;
    let slot = ((Math.imul(i, 0x9e3779b1) ^ Math.imul(j, 0x85ebca77) ^ Math.imul(k, 0xc2b2ae3d)) >>> 1) % taken.length;
    for (; taken[slot]; slot = (slot + 1) % taken.length) {
      if (cubes[3 * slot] === i && cubes[3 * slot + 1] === j && cubes[3 * slot + 2] === k) return false;
    }
    taken[slot] = 1;
    cubes[3 * slot] = i;
    cubes[3 * slot + 1] = j;
    cubes[3 * slot + 2] = k;
    return true;
  }

  /** Empties it, for larger cubes. */
  coarsen(): void {
    this.spacing *= COARSER;
    this.#taken.fill(0);
  }
}

/** One point a cube, in the colour that the station's images give it. */
export async function thinPart(
  { part, pose, look, spacing }: { part: Part; pose: Pose; look: Look; spacing: number },
  context: TaskContext,
): Promise<Colored> {
  const { fields } = part;
  const attribute = look.points?.picture.attribute;
  const batch = await readPart(
    part,
    [...pointFields(fields), ...(attribute ? attributeFields(attribute, fields) : [])],
    context,
  );
  const stored = pointsOf(fields, batch);
  const sieve = new Sieve(spacing, part.records);
  const indices = new Uint32Array(part.records);
  const [a, b, c, d, e, f, g, h, k] = linearOf(pose);
  const [tx, ty, tz] = pose.translation;
  let count = 0;
  for (let i = 0; i < part.records; i++) {
    const x = stored.x[i];
    const y = stored.y[i];
    const z = stored.z[i];
    if (
      stored.valid[i] &&
      sieve.take(a * x + b * y + c * z + tx, d * x + e * y + f * z + ty, g * x + h * y + k * z + tz)
    )
      indices[count++] = i;
  }
  const kept = (values: Float64Array): Float64Array => {
    for (let at = 0; at < count; at++) values[at] = values[indices[at]];
    return values.subarray(0, count);
  };

  const [x, y, z] = [stored.x, stored.y, stored.z].map((axis) => kept(axis).slice());
  const colors = new Int32Array(count);
  if (look.photos.length > 0)
    paintOpen(colors, samplePhotos(look.photos, { x, y, z, valid: new Uint8Array(count).fill(1) }));
  if (attribute) paintOpen(colors, attributeValues(attribute, fields, batch).map(kept), look.points?.range);
  for (let i = 0; i < count; i++) colors[i] ||= GREY;
  applyPoseToColumns(pose, x, y, z);
  return { x, y, z, colors };
}

const shared = (bytes: number): SharedArrayBuffer => new SharedArrayBuffer(bytes);

/** An even cloud of all the stations. Whenever it is full, its cubes grow. */
export class Cloud {
  /** The first `count` count. Those of one station stay together. */
  readonly points: Colored & { stations: Uint32Array };
  count = 0;
  readonly #limit: number;
  readonly #sieve: Sieve;

  constructor(limit: number) {
    const room = (this.#limit = limit) + 1;
    const [x, y, z] = [0, 1, 2].map(() => new Float64Array(shared(8 * room)));
    this.points = { x, y, z, colors: new Int32Array(shared(4 * room)), stations: new Uint32Array(shared(4 * room)) };
    this.#sieve = new Sieve(FINEST, room);
  }

  async addStation({ index, scan, look }: Surround, job: Job): Promise<void> {
    const parts = await partsOf(scan, job);
    for (let first = 0; first < parts.length; first += PARTS_AT_ONCE) {
      const request = { pose: scan.header.pose, look, spacing: this.#sieve.spacing };
      const inputs = parts.slice(first, first + PARTS_AT_ONCE).map((part) => ({ ...request, part }));
      const phase = job.phase('Thinning', first / parts.length, (first + inputs.length) / parts.length);
      for await (const thinned of phase.map('colmap.thinPart', inputs, 6 * partMemory(parts))) {
        for (let i = 0; i < thinned.x.length; i++) {
          this.#add(thinned, i, index);
          while (this.count > this.#limit) this.#coarsen();
        }
      }
    }
  }

  #add({ x, y, z, colors }: Colored, i: number, station: number): void {
    if (!this.#sieve.take(x[i], y[i], z[i])) return;
    const to = this.points;
    const at = this.count++;
    to.x[at] = x[i];
    to.y[at] = y[i];
    to.z[at] = z[i];
    to.colors[at] = colors[i];
    to.stations[at] = station;
  }

  #coarsen(): void {
    const { points, count } = this;
    this.#sieve.coarsen();
    this.count = 0;
    for (let i = 0; i < count; i++) this.#add(points, i, points.stations[i]);
  }
}
