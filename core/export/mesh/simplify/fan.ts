import type { GridPoints } from '../../../scan/faces/points.ts';
import { facingOf, type CutRule, type Facing } from '../../../scan/faces/quads.ts';

export interface Limits {
  rule: CutRule;
  /** Metres between a point that is left out and the mesh. */
  tolerance: number;
}

/** The most faces around a vertex that can still be removed. */
export const MAX_FAN = 48;

/** A flat wall is curved in the panorama, so its texture slides on a large face. It may slide this share of a cell. */
const MAX_SLIDE = 0.5;
/** For each triangle: its unit normal, and the gradients of the weights of its second and third corner. */
const FRAME = 9;

/** Triangles around one apex that might replace a part of the mesh, and the test of whether they may. */
export class Fan {
  count = 0;
  readonly #points: GridPoints;
  readonly #facing: Facing;
  readonly #sides = new Float64Array(9);
  readonly #tolerance: number;
  readonly #column: Int32Array;
  readonly #row: Int32Array;
  readonly #second = new Int32Array(MAX_FAN);
  readonly #third = new Int32Array(MAX_FAN);
  readonly #frames = new Float64Array(FRAME * MAX_FAN);
  #apex = 0;
  /** Points come in clusters, so the search for one starts where that for the last one ended. */
  #recent = 0;

  constructor(points: GridPoints, { rule, tolerance }: Limits) {
    this.#points = points;
    this.#facing = facingOf(points, rule, this.#sides);
    this.#tolerance = tolerance;
    this.#column = new Int32Array(points.valid.length).map((_, cell) => cell % points.width);
    this.#row = new Int32Array(points.valid.length).map((_, cell) => cell / points.width);
  }

  /** Twice the signed area of a triangle in the panorama. */
  gridArea(a: number, b: number, c: number): number {
    const column = this.#column;
    const row = this.#row;
    return (column[b] - column[a]) * (row[c] - row[a]) - (row[b] - row[a]) * (column[c] - column[a]);
  }

  squaredGridDistance(a: number, b: number): number {
    return (this.#column[b] - this.#column[a]) ** 2 + (this.#row[b] - this.#row[a]) ** 2;
  }

  start(apex: number): void {
    this.#apex = apex;
    this.#recent = 0;
    this.count = 0;
  }

  /** False if the cut rule forbids the triangle, or it faces away from the scanner. */
  add(b: number, c: number): boolean {
    if (this.#facing(this.#apex, b, c) !== 1) return false;
    const sides = this.#sides;
    const squared = sides[6] ** 2 + sides[7] ** 2 + sides[8] ** 2;
    const length = Math.sqrt(squared);
    for (let i = 0, at = FRAME * this.count; i < 3; i++, at++) {
      const j = (i + 1) % 3;
      const k = (i + 2) % 3;
      this.#frames[at] = sides[6 + i] / length;
      this.#frames[at + 3] = (sides[3 + j] * sides[6 + k] - sides[3 + k] * sides[6 + j]) / squared;
      this.#frames[at + 6] = (sides[6 + j] * sides[k] - sides[6 + k] * sides[j]) / squared;
    }
    this.#second[this.count] = b;
    this.#third[this.count++] = c;
    return true;
  }

  /** A triangle that passes within the tolerance of a point and keeps its colour in place, or -1. */
  holderOf(point: number): number {
    const { x, y, z } = this.#points;
    const a = this.#apex;
    const dx = x[point] - x[a];
    const dy = y[point] - y[a];
    const dz = z[point] - z[a];
    const frames = this.#frames;
    let best = -1;
    let depth = -Infinity;
    let s = 0;
    let t = 0;
    for (let tried = 0, triangle = this.#recent; tried < this.count && depth < 0; tried++) {
      const at = FRAME * triangle;
      const second = frames[at + 3] * dx + frames[at + 4] * dy + frames[at + 5] * dz;
      const third = frames[at + 6] * dx + frames[at + 7] * dy + frames[at + 8] * dz;
      const lesser = second < third ? second : third;
      const least = lesser < 1 - second - third ? lesser : 1 - second - third;
      if (least > depth) {
        best = triangle;
        depth = least;
        s = second;
        t = third;
      }
      if (++triangle === this.count) triangle = 0;
    }
    if (best < 0) return -1;
    this.#recent = best;
    const height = frames[FRAME * best] * dx + frames[FRAME * best + 1] * dy + frames[FRAME * best + 2] * dz;
    if (Math.abs(height) > this.#tolerance) return -1;
    const b = this.#second[best];
    const c = this.#third[best];
    const near = depth >= 0 || this.nearEdge(point, a, b) || this.nearEdge(point, a, c) || this.nearEdge(point, b, c);
    return near && this.#keepsTexture(point, b, c, s, t) ? best : -1;
  }

  nearEdge(point: number, a: number, b: number): boolean {
    const { x, y, z } = this.#points;
    const ex = x[b] - x[a];
    const ey = y[b] - y[a];
    const ez = z[b] - z[a];
    const dx = x[point] - x[a];
    const dy = y[point] - y[a];
    const dz = z[point] - z[a];
    const along = Math.max(0, Math.min(1, (dx * ex + dy * ey + dz * ez) / (ex * ex + ey * ey + ez * ez)));
    return (dx - along * ex) ** 2 + (dy - along * ey) ** 2 + (dz - along * ez) ** 2 <= this.#tolerance ** 2;
  }

  /** Whether a point's pixel lands near the point, in cells or in metres. `s` and `t` are its weights of b and c. */
  #keepsTexture(point: number, b: number, c: number, s: number, t: number): boolean {
    const a = this.#apex;
    const column = this.#column;
    const row = this.#row;
    const across = column[point] - column[a] - s * (column[b] - column[a]) - t * (column[c] - column[a]);
    const down = row[point] - row[a] - s * (row[b] - row[a]) - t * (row[c] - row[a]);
    if (across * across + down * down <= MAX_SLIDE * MAX_SLIDE) return true;
    const area = this.gridArea(a, b, c);
    const ds = this.gridArea(a, point, c) / area - s;
    const dt = this.gridArea(a, b, point) / area - t;
    const { x, y, z } = this.#points;
    const dx = ds * (x[b] - x[a]) + dt * (x[c] - x[a]);
    const dy = ds * (y[b] - y[a]) + dt * (y[c] - y[a]);
    const dz = ds * (z[b] - z[a]) + dt * (z[c] - z[a]);
    return dx * dx + dy * dy + dz * dz <= this.#tolerance ** 2;
  }
}
