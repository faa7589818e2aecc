// A k-d tree without nodes: the points are sorted so that each half of a range is a subtree.

export interface Tree {
  /** x, y, z, x ... in the tree's order. */
  points: Float32Array;
  /** For the node n, whose children are 2n and 2n + 1. */
  axes: Uint8Array;
  splits: Float32Array;
}

const LEAF = 10;

/** Moves the median of `order[from..to)` along an axis to `middle`, with the smaller values before it. */
function select(points: Float32Array, order: Int32Array, axis: number, from: number, to: number, middle: number): void {
  for (let last = to - 1; from < last;) {
    const pivot = points[3 * order[middle] + axis];
    let i = from;
    let j = last;
    while (i <= j) {
      while (points[3 * order[i] + axis] < pivot) i++;
      while (points[3 * order[j] + axis] > pivot) j--;
      if (i > j) break;
      const held = order[i];
      order[i++] = order[j];
      order[j--] = held;
    }
    if (j < middle) from = i;
    if (middle < i) last = j;
  }
}

/** `order[i]` is where the tree's point i lies in `points`. */
export function buildTree(points: Float32Array): { tree: Tree; order: Int32Array } {
  const count = points.length / 3;
  const order = new Int32Array(count).map((_, at) => at);
  const nodes = 2 ** Math.ceil(Math.log2(count / LEAF + 2));
  const tree = {
    points: new Float32Array(points.length),
    axes: new Uint8Array(nodes),
    splits: new Float32Array(nodes),
  };
  const split = (node: number, from: number, to: number): void => {
    if (to - from <= LEAF) return;
    let axis = 0;
    for (let other = 0, widest = -1, step = 1 + ((to - from) >> 5); other < 3; other++) {
      let low = Infinity;
      let high = -Infinity;
      for (let i = from; i < to; i += step) {
        low = Math.min(low, points[3 * order[i] + other]);
        high = Math.max(high, points[3 * order[i] + other]);
      }
      if (high - low <= widest) continue;
      widest = high - low;
      axis = other;
    }
    const middle = (from + to) >> 1;
    select(points, order, axis, from, to, middle);
    tree.axes[node] = axis;
    tree.splits[node] = points[3 * order[middle] + axis];
    split(2 * node, from, middle);
    split(2 * node + 1, middle, to);
  };
  split(1, 0, count);
  for (let i = 0; i < points.length; i++) tree.points[i] = points[3 * order[(i / 3) | 0] + (i % 3)];
  return { tree, order };
}

const pending = new Int32Array(3 * 32);
const pendingGaps = new Float64Array(32);

/** The nearest points to a place, with their squared distances, nearest first. */
export class Neighbours {
  readonly found: Int32Array;
  readonly squares: Float64Array;

  constructor(count: number) {
    this.found = new Int32Array(count);
    this.squares = new Float64Array(count);
  }

  /** Returns how many lie within `reach`. */
  search({ points, axes, splits }: Tree, x: number, y: number, z: number, reach: number): number {
    const { found, squares } = this;
    const most = found.length;
    let limit = reach * reach;
    let count = 0;
    let depth = 0;
    let node = 1;
    let from = 0;
    let to = (points.length / 3) | 0;
    for (;;) {
      while (to - from > LEAF) {
        const axis = axes[node];
        const gap = (axis === 0 ? x : axis === 1 ? y : z) - splits[node];
        const middle = (from + to) >> 1;
        const below = gap < 0;
        if (gap * gap < limit) {
          pending[3 * depth] = below ? 2 * node + 1 : 2 * node;
          pending[3 * depth + 1] = below ? middle : from;
          pending[3 * depth + 2] = below ? to : middle;
          pendingGaps[depth++] = gap * gap;
        }
        node = below ? 2 * node : 2 * node + 1;
        if (below) to = middle;
        else from = middle;
      }
      for (let i = from; i < to; i++) {
        const dx = points[3 * i] - x;
        const dy = points[3 * i + 1] - y;
        const dz = points[3 * i + 2] - z;
        const square = dx * dx + dy * dy + dz * dz;
        if (square >= limit) continue;
        let at = count < most ? count++ : most - 1;
        for (; at > 0 && squares[at - 1] > square; at--) {
          squares[at] = squares[at - 1];
          found[at] = found[at - 1];
        }
        squares[at] = square;
        found[at] = i;
        if (count === most) limit = squares[most - 1];
      }
      do if (depth-- === 0) return count;
      while (pendingGaps[depth] >= limit);
      node = pending[3 * depth];
      from = pending[3 * depth + 1];
      to = pending[3 * depth + 2];
    }
  }
}
