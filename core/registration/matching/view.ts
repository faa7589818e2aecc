import { invertPose, linearOf, type Pose } from '../../scan/pose.ts';
import type { Cloud } from '../cloud/cloud.ts';
import { rangeToward } from '../cloud/range-image.ts';
import { ORIENTED } from '../cloud/surfels.ts';
import { Neighbours } from '../cloud/tree.ts';
import { voxelSize } from '../cloud/voxels.ts';

/** Two stations, and a pose that takes b's cloud to a's. */
export interface Placed {
  a: Cloud;
  b: Cloud;
  pose: Pose;
}

/** How far turns about X, Y and Z, and shifts along them, move a point along a normal. */
export function setEffects(
  into: Float64Array,
  x: number,
  y: number,
  z: number,
  nx: number,
  ny: number,
  nz: number,
): void {
  into[0] = y * nz - z * ny;
  into[1] = z * nx - x * nz;
  into[2] = x * ny - y * nx;
  into[3] = nx;
  into[4] = ny;
  into[5] = nz;
}

const nearest = new Neighbours(1);

/** One surfel of `source` at a time, as the station `target` sees it. */
export class View {
  readonly source: Cloud;
  readonly target: Cloud;
  /** The pose, and then where the target's scanner stands in the source's frame. */
  readonly #m: number[];
  x = 0.5;
  y = 0.5;
  z = 0.5;
  nx = 0.5;
  ny = 0.5;
  nz = 0.5;
  range = 0.5;
  /** The cosine between the normal and the way to the target's scanner. */
  facing = 0.5;
  /** Of the last partner: the cosine between the normals, their mean, and the distance along that. */
  alike = 0.5;
  mx = 0.5;
  my = 0.5;
  mz = 0.5;
  gap = 0.5;
  /** The square of the whole distance to it. */
  square = 0.5;

  constructor(source: Cloud, target: Cloud, pose: Pose) {
    this.source = source;
    this.target = target;
    const m = linearOf(pose);
    const [x, y, z] = pose.translation;
    this.#m = [...m, x, y, z, ...[0, 1, 2].map((axis) => -(m[axis] * x + m[3 + axis] * y + m[6 + axis] * z))];
  }

  /** Whether the target stands before a surfel, and not behind it. */
  faces(i: number): boolean {
    const m = this.#m;
    const { points, normals } = this.source;
    const at = 3 * i;
    return (
      normals[at] * (m[12] - points[at]) +
        normals[at + 1] * (m[13] - points[at + 1]) +
        normals[at + 2] * (m[14] - points[at + 2]) >
      0
    );
  }

  moveTo(i: number): void {
    const m = this.#m;
    const { points, normals } = this.source;
    const px = points[3 * i];
    const py = points[3 * i + 1];
    const pz = points[3 * i + 2];
    const x = (this.x = m[0] * px + m[1] * py + m[2] * pz + m[9]);
    const y = (this.y = m[3] * px + m[4] * py + m[5] * pz + m[10]);
    const z = (this.z = m[6] * px + m[7] * py + m[8] * pz + m[11]);
    const nx = normals[3 * i];
    const ny = normals[3 * i + 1];
    const nz = normals[3 * i + 2];
    this.nx = m[0] * nx + m[1] * ny + m[2] * nz;
    this.ny = m[3] * nx + m[4] * ny + m[5] * nz;
    this.nz = m[6] * nx + m[7] * ny + m[8] * nz;
    this.range = Math.sqrt(x * x + y * y + z * z) + 1e-9;
    this.facing = -(x * this.nx + y * this.ny + z * this.nz) / this.range;
  }

  /** How far beyond the surfel's plane the target saw. Negative where it is hidden, and -Infinity without a return. */
  clearance(): number {
    const seen = rangeToward(this.target.image, this.x, this.y, this.z);
    return seen === 0 ? -Infinity : (seen - this.range) * Math.abs(this.facing);
  }

  /** The target's nearest surfel, if it lies within `reach` beyond the usual spacing and faces the same way, or -1. */
  partner(reach: number): number {
    const { target, x, y, z } = this;
    const spacing = Math.max(0.1, voxelSize(this.range), 0.015 * this.range);
    if (nearest.search(target, x, y, z, reach + spacing) === 0) return -1;
    const j = nearest.found[0];
    const { points, normals, kinds } = target;
    this.alike = this.nx * normals[3 * j] + this.ny * normals[3 * j + 1] + this.nz * normals[3 * j + 2];
    if (!(kinds[j] & ORIENTED) || this.alike < 0.75) return -1;
    this.square = nearest.squares[0];
    // Along the mean normal, two points of a curved surface have no distance.
    const scale = 1 / Math.sqrt(2 + 2 * this.alike);
    this.mx = (this.nx + normals[3 * j]) * scale;
    this.my = (this.ny + normals[3 * j + 1]) * scale;
    this.mz = (this.nz + normals[3 * j + 2]) * scale;
    this.gap = this.mx * (x - points[3 * j]) + this.my * (y - points[3 * j + 1]) + this.mz * (z - points[3 * j + 2]);
    return j;
  }
}

/** b as a sees it, and a as b does. */
export const viewsOf = ({ a, b, pose }: Placed): View[] => [new View(b, a, pose), new View(a, b, invertPose(pose))];
