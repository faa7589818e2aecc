// A scanner's vertical lines lie in planes that all hold its axis. This gives the first guess at a viewpoint.
import { add, cross, dot, invertPose, multiply, subtract, type Matrix, type Vector } from '../pose.ts';
import { median, quantile } from '../quantile.ts';
import { unit } from '../viewpoint.ts';

export const scaled = (vector: Vector, by: number): Vector => [vector[0] * by, vector[1] * by, vector[2] * by];

export const centreOf = (points: readonly Vector[]): Vector =>
  [0, 1, 2].map((axis) => median(points.map((point) => point[axis]))) as Vector;

/** The sum of each vector's outer product with itself. */
export function momentsOf(vectors: readonly Vector[]): Matrix {
  const sums: Matrix = [0, 0, 0, 0, 0, 0, 0, 0, 0];
  for (const vector of vectors) for (let at = 0; at < 9; at++) sums[at] += vector[at % 3] * vector[(at / 3) | 0];
  return sums;
}

export const traceOf = (matrix: Matrix): number => matrix[0] + matrix[4] + matrix[8];

const rowsOf = (matrix: Matrix): Vector[] => [0, 3, 6].map((at) => matrix.slice(at, at + 3) as Vector);

/** Of a symmetric matrix. It is largest along the direction in which the matrix is smallest. */
export function adjugateOf(matrix: Matrix): Matrix {
  const [a, b, c] = rowsOf(matrix);
  return [...cross(b, c), ...cross(c, a), ...cross(a, b)];
}

/** The direction in which a symmetric matrix is smallest, with its largest component positive. */
export function weakestAxis(matrix: Matrix): Vector {
  const adjugate = adjugateOf(matrix);
  const diagonal = [adjugate[0], adjugate[4], adjugate[8]];
  let axis = unit(rowsOf(adjugate)[Math.max(0, diagonal.indexOf(Math.max(...diagonal)))]);
  for (let round = 0; round < 8; round++) axis = unit(multiply(adjugate, axis));
  return axis;
}

/** Solves `matrix * x = right`. `damping`, a share of the trace, keeps x small where the matrix says little. */
export function solve(matrix: Matrix, right: Vector, damping: number): Vector {
  const damped = matrix.map((value, at) => value + (at % 4 === 0 ? damping * traceOf(matrix) : 0)) as Matrix;
  const inverse = invertPose({ matrix: damped, translation: [0, 0, 0] });
  return 'matrix' in inverse ? multiply(inverse.matrix, right) : right;
}

/** The point nearest to the planes of all these groups, and the direction along which they leave it most free. */
export function meetingOfPlanes(groups: readonly Vector[][]): { point: Vector; axis: Vector } {
  const centre = centreOf(groups.flat());
  let normals = momentsOf([]);
  let right: Vector = [0, 0, 0];
  for (const points of groups) {
    const offsets = points.map((point) => subtract(point, centre));
    const mean = scaled(offsets.reduce(add), 1 / points.length);
    const moments = momentsOf(offsets.map((offset) => subtract(offset, mean)));
    // This is the normal's outer product, and it fades as the points come to lie on one straight line.
    const plane = adjugateOf(moments).map((value) => value / (traceOf(moments) ** 2 || 1)) as Matrix;
    normals = normals.map((sum, at) => sum + plane[at]) as Matrix;
    right = add(right, multiply(plane, mean));
  }
  return { point: add(centre, solve(normals, right, 1e-4)), axis: weakestAxis(normals) };
}

const TRIALS = 24;

/** The place on the axis of these planes that costs least. */
export function bestOnAxis(
  groups: readonly Vector[][],
  costOf: (position: Vector) => number,
): ReturnType<typeof meetingOfPlanes> {
  const { point, axis } = meetingOfPlanes(groups);
  const heights = Float64Array.from(groups.flat(), (other) => dot(subtract(other, point), axis));
  const [low, high] = [0.01, 0.99].map((share) => quantile(heights, share));
  // Over open ground the scanner stands higher than any point.
  let reach = Math.max(high - low, median(groups.flat().map((other) => Math.hypot(...subtract(other, point)))));
  let best = (low + high) / 2;
  for (let round = 0; round < 2; round++, reach /= TRIALS / 4) {
    const tried = Array.from({ length: TRIALS + 1 }, (_, at) => best + reach * ((2 * at) / TRIALS - 1));
    const costs = tried.map((height) => costOf(add(point, scaled(axis, height))));
    best = tried[Math.max(0, costs.indexOf(Math.min(...costs)))];
  }
  return { point: add(point, scaled(axis, best)), axis };
}
