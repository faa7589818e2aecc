// A k-d tree that is nothing but the order of its points: the middle one of each range splits it.

/** x, y and z, and the record's number from the tree's first, with the axis that the point splits as its low bits. */
export const VALUES = 4;
const LEAF = 12;

export const recordAt = (points: Float32Array, at: number): number => points[VALUES * at + 3] >> 2;

function widestAxis(points: Float32Array, from: number, to: number): number {
  const step = VALUES * Math.ceil((to - from) / 16);
  let widest = 0;
  for (let axis = 0, most = -1; axis < 3; axis++) {
    let low = Infinity;
    let high = -Infinity;
    for (let at = VALUES * from + axis; at < VALUES * to; at += step) {
      if (points[at] < low) low = points[at];
      if (points[at] > high) high = points[at];
    }
    if (high - low <= most) continue;
    most = high - low;
    widest = axis;
  }
  return widest;
}

/** Orders the points from `from` up to `to`, in place. */
export function plant(points: Float32Array, from: number, to: number): void {
  if (to - from <= LEAF) return;
  const axis = widestAxis(points, from, to);
  const middle = (from + to) >> 1;
  for (let low = from, high = to - 1; low < high;) {
    const pivot = points[VALUES * middle + axis];
    let i = low;
    let j = high;
    while (i <= j) {
      while (points[VALUES * i + axis] < pivot) i++;
      while (points[VALUES * j + axis] > pivot) j--;
      if (i > j) break;
      for (let a = VALUES * i++, b = VALUES * j--, end = a + VALUES; a < end; a++, b++) {
        const held = points[a];
        points[a] = points[b];
        points[b] = held;
      }
    }
    if (j < middle) low = i;
    if (i > middle) high = j;
  }
  points[VALUES * middle + 3] += axis;
  plant(points, from, middle);
  plant(points, middle + 1, to);
}

/** A search around a place. A point at the very place is no neighbour: it is the point itself, or its double. */
export class Search {
  x = 0.5;
  y = 0.5;
  z = 0.5;
  /** The square of the radius. */
  limit = 0.5;
  /** It ends when it has found this many more. */
  wanted = 0;
  /** If given, it gathers the squares of the least distances here instead, in order. */
  nearest: Float64Array | null = null;

  visit(points: Float32Array, at: number): void {
    const square =
      (points[VALUES * at] - this.x) ** 2 +
      (points[VALUES * at + 1] - this.y) ** 2 +
      (points[VALUES * at + 2] - this.z) ** 2;
    if (!(square < this.limit && square > 1e-10)) return;
    const { nearest } = this;
    if (!nearest) return void this.wanted--;
    let place = nearest.length - 1;
    for (; place > 0 && nearest[place - 1] > square; place--) nearest[place] = nearest[place - 1];
    nearest[place] = square;
    this.limit = nearest[nearest.length - 1];
  }

  run(points: Float32Array, from = 0, to = points.length / VALUES): void {
    if (to - from <= LEAF) {
      for (let at = from; at < to; at++) this.visit(points, at);
      return;
    }
    const middle = (from + to) >> 1;
    const axis = points[VALUES * middle + 3] & 3;
    const beyond = (axis === 0 ? this.x : axis === 1 ? this.y : this.z) - points[VALUES * middle + axis];
    this.run(points, beyond < 0 ? from : middle + 1, beyond < 0 ? middle : to);
    if (this.wanted <= 0 || beyond * beyond >= this.limit) return;
    this.visit(points, middle);
    this.run(points, beyond < 0 ? middle + 1 : from, beyond < 0 ? to : middle);
  }
}
