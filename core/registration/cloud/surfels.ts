// Gives each voxel the plane of its surroundings, and finds the large surfaces.
import type { Vector } from '../../scan/pose.ts';
import { buildTree, Neighbours, type Tree } from './tree.ts';
import { SUMS, voxelSize, type Voxels } from './voxels.ts';

/** It has a normal. Leaves, wires and lone points have none. */
export const ORIENTED = 1;
export const FLAT = 2;
/** On or beside a large surface. Floors and walls are alike in many places; the rest tells places apart. */
export const STRUCTURE = 4;
/** On a large surface, not just beside one. */
export const LARGE = 8;
/** On a plane, as furniture has and people hardly do. */
export const PLANE = 16;
/** On a plane that no person could have: a wide one, or a table top. */
export const SOLID = 32;

/** Patches of surface around a scanner at the origin. */
export interface Surfels extends Tree {
  /** Toward the scanner. */
  normals: Float32Array;
  /** The RMS distance of the surrounding points from the plane. */
  roughness: Float32Array;
  /** The side of the square that each stands for. */
  widths: Float32Array;
  kinds: Uint8Array;
}

/** A connected smooth surface. */
export interface Face {
  area: number;
  centre: Vector;
  normal: Vector;
}

const NEIGHBOURS = 10;
/** A profile scanner's nearest points all lie in one profile. */
const MORE_NEIGHBOURS = 28;
const STRUCTURE_AREA = 3;

/** The plane through some voxels, with the standard deviations across it, along its narrow side and along its long one. */
class Plane {
  x = 0.5;
  y = 0.5;
  z = 0.5;
  across = 0.5;
  narrow = 0.5;
  long = 0.5;
  points = 0;
  readonly #mean = new Float64Array(SUMS);

  fit(sums: Float64Array, order: Int32Array, found: Int32Array, count: number): void {
    const mean = this.#mean.fill(0);
    this.points = 0;
    for (let n = 0; n < count; n++) {
      const at = SUMS * order[found[n]];
      const weight = 1 / (count * sums[at]);
      this.points += sums[at];
      for (let k = 1; k < SUMS; k++) mean[k] += sums[at + k] * weight;
    }
    const xy = mean[5] - mean[1] * mean[2];
    const xz = mean[6] - mean[1] * mean[3];
    const yz = mean[8] - mean[2] * mean[3];
    let xx = mean[4] - mean[1] * mean[1];
    let yy = mean[7] - mean[2] * mean[2];
    let zz = mean[9] - mean[3] * mean[3];
    // The eigenvalues of a symmetric 3 x 3 matrix have a closed form.
    const third = (xx + yy + zz) / 3;
    xx -= third;
    yy -= third;
    zz -= third;
    const p = Math.sqrt((xx * xx + yy * yy + zz * zz + 2 * (xy * xy + xz * xz + yz * yz)) / 6) || 1e-12;
    const determinant = xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * xz) + xz * (xy * yz - yy * xz);
    const cosine = Math.cos(Math.acos(Math.max(-1, Math.min(1, determinant / (2 * p * p * p)))) / 3);
    const largest = 2 * p * cosine;
    const least = -p * (cosine + Math.sqrt(3 * (1 - cosine * cosine)));
    this.across = Math.sqrt(Math.max(0, third + least));
    this.narrow = Math.sqrt(Math.max(0, third - least - largest));
    this.long = Math.sqrt(Math.max(0, third + largest));
    xx -= least;
    yy -= least;
    zz -= least;
    // Each row of the adjugate is a multiple of the normal, and the one with the largest diagonal rounds least.
    const a = yy * zz - yz * yz;
    const b = xx * zz - xz * xz;
    const c = xx * yy - xy * xy;
    const ab = xz * yz - xy * zz;
    const ac = xy * yz - xz * yy;
    const bc = xy * xz - yz * xx;
    const row = a >= b && a >= c ? 0 : b >= c ? 1 : 2;
    const x = row === 0 ? a : row === 1 ? ab : ac;
    const y = row === 0 ? ab : row === 1 ? b : bc;
    const z = row === 0 ? ac : row === 1 ? bc : c;
    const length = Math.sqrt(x * x + y * y + z * z) || 1;
    this.x = x / length;
    this.y = y / length;
    this.z = z / length;
  }
}

/** Fills in all but what follows from faces, and returns the nearest neighbours of each surfel. */
function fitPlanes(surfels: Surfels, sums: Float64Array, order: Int32Array): Int32Array {
  const { points, normals, roughness, widths, kinds } = surfels;
  const graph = new Int32Array(NEIGHBOURS * kinds.length);
  const [near, wide] = [new Neighbours(NEIGHBOURS), new Neighbours(MORE_NEIGHBOURS)];
  let [plane, smaller] = [new Plane(), new Plane()];
  for (let i = 0; i < kinds.length; i++) {
    const x = points[3 * i];
    const y = points[3 * i + 1];
    const z = points[3 * i + 2];
    const range = Math.sqrt(x * x + y * y + z * z);
    const size = voxelSize(range);
    const reach = 0.3 + 0.1 * range;
    // The last surfel lay close by, and a search is faster the less far it looks.
    let count = near.search(surfels, x, y, z, Math.min(reach, 1.25 * Math.sqrt(near.squares[NEIGHBOURS - 1])));
    if (count < NEIGHBOURS) count = near.search(surfels, x, y, z, reach);
    for (let n = 0; n < NEIGHBOURS; n++) graph[NEIGHBOURS * i + n] = n < count ? near.found[n] : i;
    const spacing = Math.sqrt((Math.PI * near.squares[count - 1]) / count);
    widths[i] = Math.max(0.7 * size, Math.min(spacing, Math.max(0.12, size, 0.025 * range)));
    if (count < 5) continue;
    plane.fit(sums, order, near.found, count);
    if (plane.narrow < 0.25 * plane.long) plane.fit(sums, order, wide.found, wide.search(surfels, x, y, z, reach));
    // Near an edge, a dense scan has enough points in fewer voxels.
    for (let fewer = 4; fewer > 0 && plane.across > 0.003 && sums[SUMS * order[i]] > 1; fewer -= 3) {
      smaller.fit(sums, order, near.found, fewer);
      if (smaller.points < 10 || smaller.narrow < size / 6 || smaller.across > plane.across / 2) continue;
      [plane, smaller] = [smaller, plane];
    }
    const facing = (plane.x * x + plane.y * y + plane.z * z) / range;
    // A plane that holds the ray is made of one profile, or of the mixed points behind an edge.
    if (plane.narrow < 0.15 * plane.long || plane.across > 0.6 * plane.narrow || Math.abs(facing) < 0.03) continue;
    const sign = facing > 0 ? -1 : 1;
    normals[3 * i] = sign * plane.x;
    normals[3 * i + 1] = sign * plane.y;
    normals[3 * i + 2] = sign * plane.z;
    roughness[i] = plane.across;
    kinds[i] = plane.across < 0.16 * plane.narrow ? ORIENTED | FLAT : ORIENTED;
  }
  return graph;
}

/** Grows faces over flat neighbours, and marks their surfels. */
function findFaces({ points, normals, widths, kinds }: Surfels, graph: Int32Array): Face[] {
  const faces: Face[] = [];
  const taken = new Uint8Array(kinds.length);
  const queue = new Int32Array(kinds.length);
  for (let seed = 0; seed < kinds.length; seed++) {
    if (taken[seed] || !(kinds[seed] & FLAT)) continue;
    const face: Face = { area: 0, centre: [0, 0, 0], normal: [0, 0, 0] };
    let count = 0;
    taken[(queue[count++] = seed)] = 1;
    for (let next = 0; next < count; next++) {
      const i = queue[next];
      const area = widths[i] * widths[i];
      face.area += area;
      for (let axis = 0; axis < 3; axis++) {
        face.centre[axis] += area * points[3 * i + axis];
        face.normal[axis] += area * normals[3 * i + axis];
      }
      for (let n = 1; n < NEIGHBOURS; n++) {
        const j = graph[NEIGHBOURS * i + n];
        if (taken[j] || !(kinds[j] & FLAT)) continue;
        let alike = 0;
        let step = 0;
        for (let axis = 0; axis < 3; axis++) {
          alike += normals[3 * i + axis] * normals[3 * j + axis];
          step += normals[3 * i + axis] * (points[3 * j + axis] - points[3 * i + axis]);
        }
        if (alike > 0.98 && Math.abs(step) < 0.2 * widths[i]) taken[(queue[count++] = j)] = 1;
      }
    }
    if (count < 8) continue;
    for (let axis = 0; axis < 3; axis++) {
      face.centre[axis] /= face.area;
      face.normal[axis] /= face.area;
    }
    const [nx, ny, nz] = face.normal;
    let [left, right] = [Infinity, -Infinity];
    for (let n = 0; n < count; n++) {
      const along = nx * points[3 * queue[n] + 1] - ny * points[3 * queue[n]];
      left = Math.min(left, along);
      right = Math.max(right, along);
    }
    let kind = face.area > STRUCTURE_AREA ? STRUCTURE | LARGE | SOLID : 0;
    if (Math.hypot(nx, ny, nz) > 0.99)
      kind |= right - left > 0.6 || (Math.abs(nz) > 0.9 && face.area > 0.3) ? PLANE | SOLID : PLANE;
    for (let n = 0; n < count; n++) kinds[queue[n]] |= kind;
    faces.push(face);
  }
  // The rough band along a corner is two surfels wide.
  for (let pass = 0; pass < 2; pass++) {
    const before = kinds.slice();
    for (let at = 0; at < graph.length; at++) kinds[(at / NEIGHBOURS) | 0] |= before[graph[at]] & STRUCTURE;
  }
  return faces;
}

export function surfelsOf({ sums, count }: Voxels): { surfels: Surfels; faces: Face[] } {
  const centres = new Float32Array(3 * count);
  for (let i = 0; i < count; i++) {
    for (let axis = 0; axis < 3; axis++) centres[3 * i + axis] = sums[SUMS * i + 1 + axis] / sums[SUMS * i];
  }
  const { tree, order } = buildTree(centres);
  const surfels = {
    ...tree,
    normals: new Float32Array(3 * count),
    roughness: new Float32Array(count),
    widths: new Float32Array(count),
    kinds: new Uint8Array(count),
  };
  return { surfels, faces: findFaces(surfels, fitPlanes(surfels, sums, order)) };
}
