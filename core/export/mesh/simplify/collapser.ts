import type { GridPoints } from '../../../scan/faces/points.ts';
import { Fan, MAX_FAN, type Limits } from './fan.ts';

const NONE = -1;

/**
 * Removes vertices by merging each into a neighbour, so that the others stay where they are. Every removed point is
 * kept in a list on a face near it, and is tested again whenever that face changes: errors cannot add up.
 */
export class Collapser {
  /** Three cells a face. The first is `NONE` in a face that is gone. */
  readonly faces: Int32Array;
  /** The ring of the vertex last given to `remove`: its face n has the far edge from `from[n]` to `to[n]`. */
  readonly from = new Int32Array(MAX_FAN);
  readonly to = new Int32Array(MAX_FAN);
  size = 0;
  readonly #corners = new Int32Array(MAX_FAN);
  /** Neighbours that the vertex might be merged into. */
  readonly #targets = new Int32Array(MAX_FAN);
  /** The face that each triangle of the fan would become. */
  readonly #fanFaces = new Int32Array(MAX_FAN);
  readonly #fan: Fan;
  readonly #width: number;
  // Linked lists: the corners at each vertex, and the removed points on each face.
  readonly #firstCorner: Int32Array;
  readonly #nextCorner: Int32Array;
  readonly #firstPoint: Int32Array;
  readonly #nextPoint: Int32Array;
  /** Pairs of a point and the face that it would go to. */
  readonly #moves: Int32Array;
  #moveCount = 0;
  /** Zero between calls. For each vertex of a ring, the far edges that leave it less those that reach it. */
  readonly #balance: Int8Array;

  constructor(points: GridPoints, faces: Uint32Array, limits: Limits) {
    const cells = points.valid.length;
    this.faces = new Int32Array(faces);
    this.#fan = new Fan(points, limits);
    this.#width = points.width;
    this.#firstCorner = new Int32Array(cells).fill(NONE);
    this.#nextCorner = new Int32Array(faces.length);
    this.#firstPoint = new Int32Array(faces.length / 3).fill(NONE);
    this.#nextPoint = new Int32Array(cells);
    this.#moves = new Int32Array(2 * cells);
    this.#balance = new Int8Array(cells);
    for (let corner = 0; corner < faces.length; corner++) this.#link(corner, faces[corner]);
  }

  /** Tries the neighbours that `allowed` accepts, the nearest in the grid first. */
  remove(vertex: number, allowed: (neighbour: number) => boolean): boolean {
    if (!this.#gatherRing(vertex)) return false;
    const targets = this.#targets;
    const fan = this.#fan;
    for (let left = this.#findTargets(vertex); left > 0; left--) {
      let nearest = 0;
      for (let n = 0, least = Infinity; n < left; n++) {
        const distance = fan.squaredGridDistance(vertex, targets[n]);
        if (distance >= least) continue;
        least = distance;
        nearest = n;
      }
      const target = targets[nearest];
      if (allowed(target) && this.#spreadFan(vertex, target) && this.#fanHoldsPoints(vertex)) {
        this.#merge(vertex, target);
        return true;
      }
      targets[nearest] = targets[left - 1];
    }
    return false;
  }

  #link(corner: number, vertex: number): void {
    this.#nextCorner[corner] = this.#firstCorner[vertex];
    this.#firstCorner[vertex] = corner;
  }

  #gatherRing(vertex: number): boolean {
    const { faces } = this;
    let size = 0;
    for (let corner = this.#firstCorner[vertex]; corner !== NONE; corner = this.#nextCorner[corner]) {
      const place = corner % 3;
      if (faces[corner - place] === NONE) continue;
      if (size === MAX_FAN) return false;
      this.#corners[size] = corner;
      this.from[size] = faces[place === 2 ? corner - 2 : corner + 1];
      this.to[size++] = faces[place === 0 ? corner + 2 : corner - 1];
    }
    this.size = size;
    return size > 1;
  }

  /** All neighbours of a vertex with a closed ring. One on the outline can only go along it, where that is straight. */
  #findTargets(vertex: number): number {
    const { from, to, size } = this;
    const balance = this.#balance;
    const targets = this.#targets;
    for (let n = 0; n < size; n++) {
      balance[from[n]]++;
      balance[to[n]]--;
    }
    let ends = 0;
    for (let n = 0; n < size; n++) {
      if (balance[from[n]] > 0 && ++ends <= 2) targets[ends - 1] = from[n];
      if (balance[to[n]] < 0 && ++ends <= 2) targets[ends - 1] = to[n];
    }
    for (let n = 0; n < size; n++) balance[from[n]] = balance[to[n]] = 0;
    if (ends > 0) return ends === 2 && this.#isStraight(targets[0], vertex, targets[1]) ? 2 : 0;
    for (let n = 0; n < size; n++) targets[n] = from[n];
    return size;
  }

  /** Whether the outline from a over the vertex to b follows a row or a column, within the tolerance of one edge. */
  #isStraight(a: number, vertex: number, b: number): boolean {
    const [first, last] = a < b ? [a, b] : [b, a];
    if (vertex < first || vertex > last || this.#fan.gridArea(a, vertex, b) !== 0) return false;
    const width = this.#width;
    const inRow = Math.floor(first / width) === Math.floor(last / width);
    if (!inRow && (last - first) % width !== 0) return false;
    const stride = inRow ? 1 : width;
    for (let cell = first + stride; cell < last; cell += stride) if (!this.#fan.nearEdge(cell, a, b)) return false;
    return true;
  }

  /** Joins the target to the ring's far edges. False if that folds a face, in space or in the panorama. */
  #spreadFan(vertex: number, target: number): boolean {
    const { from, to, size } = this;
    const fan = this.#fan;
    const turn = fan.gridArea(vertex, from[0], to[0]);
    for (let n = 0; n < size; n++) {
      if (from[n] !== target && to[n] !== target && turn * fan.gridArea(target, from[n], to[n]) <= 0) return false;
    }
    fan.start(target);
    for (let n = 0; n < size; n++) {
      if (from[n] === target || to[n] === target) continue;
      this.#fanFaces[fan.count] = this.#corners[n] / 3;
      if (!fan.add(from[n], to[n])) return false;
    }
    return true;
  }

  #fanHoldsPoints(vertex: number): boolean {
    this.#moveCount = 0;
    if (!this.#fanHolds(vertex)) return false;
    for (let n = 0; n < this.size; n++) {
      for (let point = this.#firstPoint[(this.#corners[n] / 3) | 0]; point !== NONE; point = this.#nextPoint[point]) {
        if (!this.#fanHolds(point)) return false;
      }
    }
    return true;
  }

  #fanHolds(point: number): boolean {
    const triangle = this.#fan.holderOf(point);
    if (triangle < 0) return false;
    this.#moves[this.#moveCount++] = point;
    this.#moves[this.#moveCount++] = this.#fanFaces[triangle];
    return true;
  }

  #merge(vertex: number, target: number): void {
    const { faces, from, to } = this;
    for (let n = 0; n < this.size; n++) {
      const corner = this.#corners[n];
      const face = (corner / 3) | 0;
      this.#firstPoint[face] = NONE;
      if (from[n] === target || to[n] === target) faces[3 * face] = NONE;
      else {
        faces[corner] = target;
        this.#link(corner, target);
      }
    }
    this.#firstCorner[vertex] = NONE;
    for (let at = 0; at < this.#moveCount; at += 2) {
      const point = this.#moves[at];
      const face = this.#moves[at + 1];
      this.#nextPoint[point] = this.#firstPoint[face];
      this.#firstPoint[face] = point;
    }
  }
}
