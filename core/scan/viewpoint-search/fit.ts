// Seen from the scanner, a scan line is an arc of a great circle, and its points are equal steps of angle apart.
import { add, cross, dot, subtract, type Vector } from '../pose.ts';
import { median, quantile } from '../quantile.ts';
import { unit, UP, uprightOr } from '../viewpoint.ts';
import { adjugateOf, momentsOf, scaled, solve, traceOf, weakestAxis } from './planes.ts';

/** Some points of one column or row, each with its index along it. */
export interface Line {
  points: Vector[];
  indices: number[];
}

/** A depth camera has flat rows as well as flat columns, but no equal steps of angle. */
export interface Model {
  lines: Line[];
  equalSteps: boolean;
}

/** A viewpoint with this misfit is off by well under 1% of the range. */
export const GOOD_FIT = 0.003;
/** Jitter of a fifth of a step reaches this in lines of only 50 points. */
export const FAIR_FIT = 0.03;

/** A line's plane through the viewpoint, and each point's angle within that plane and out of it. */
function arcOf(
  { points, indices }: Line,
  [vx, vy, vz]: Vector,
): { normal: Vector; steps: number[]; along: number[]; across: number[] } {
  const middle = indices.reduce((sum, index) => sum + index) / indices.length;
  const steps = indices.map((index) => index - middle);
  const ahead: Vector = [0, 0, 0];
  const onward: Vector = [0, 0, 0];
  const rays = points.map(([px, py, pz], at): Vector => {
    const scale = 1 / (Math.sqrt((px - vx) ** 2 + (py - vy) ** 2 + (pz - vz) ** 2) || 1);
    const ray: Vector = [(px - vx) * scale, (py - vy) * scale, (pz - vz) * scale];
    for (let axis = 0; axis < 3; axis++) {
      ahead[axis] += ray[axis];
      onward[axis] += steps[at] * ray[axis];
    }
    return ray;
  });
  const [forward, normal] = [unit(ahead), unit(cross(ahead, onward))];
  const side = cross(normal, forward);
  const angles = rays.map((ray) => Math.atan2(dot(ray, side), dot(ray, forward)));
  const mean = angles.reduce((sum, angle) => sum + angle) / angles.length;
  return { normal, steps, along: angles.map((angle) => angle - mean), across: rays.map((ray) => dot(ray, normal)) };
}

/** Two errors a point, as shares of the lines' angular spread, so that moving far away gains nothing. */
function errorsOf({ lines, equalSteps }: Model, position: Vector): Float64Array {
  const arcs = lines.map((line) => arcOf(line, position));
  let [count, stepSquares, products, angleSquares] = [0, 0, 0, 0];
  for (const { steps, along } of arcs) {
    for (let at = 0; at < steps.length; at++, count++) {
      stepSquares += steps[at] ** 2;
      products += steps[at] * along[at];
      angleSquares += along[at] ** 2;
    }
  }
  const [step, spread] = [products / stepSquares, Math.sqrt(angleSquares / count)];
  const errors = new Float64Array(2 * count);
  count = 0;
  for (const { steps, along, across } of arcs) {
    for (let at = 0; at < steps.length; at++) {
      errors[count++] = across[at] / spread;
      errors[count++] = equalSteps ? (along[at] - step * steps[at]) / spread : 0;
    }
  }
  return errors;
}

const sizeOf = (errors: Float64Array): number => quantile(errors.map(Math.abs), 0.9);

/** The error that nine tenths stay under. Infinite where the lines say nothing. */
export function misfitOf(model: Model, position: Vector): number {
  const misfit = model.lines.length > 1 ? sizeOf(errorsOf(model, position)) : NaN;
  return Number.isNaN(misfit) ? Infinity : misfit;
}

export const usualRange = (lines: readonly Line[], position: Vector): number =>
  median(lines.flatMap(({ points }) => points.map((point) => Math.hypot(...subtract(point, position)))));

/** Gauss-Newton steps from `start`, with little weight on outliers. */
export function refine(model: Model, start: Vector): Vector {
  const range = usualRange(model.lines, start);
  const nudge = 1e-5 * range;
  let position = start;
  for (let round = 0; round < 12; round++) {
    const errors = errorsOf(model, position);
    const [x, y, z] = [0, 1, 2].map((axis) =>
      errorsOf(model, position.map((value, at) => value + (at === axis ? nudge : 0)) as Vector),
    );
    const usual = 2 * sizeOf(errors) || 1;
    let right: Vector = [0, 0, 0];
    const slopes = Array.from(errors, (error, at) => {
      const weight = 1 / Math.sqrt(1 + (error / usual) ** 2);
      const slope = scaled([x[at] - error, y[at] - error, z[at] - error], weight / nudge);
      right = subtract(right, scaled(slope, weight * error));
      return slope;
    });
    const move = solve(momentsOf(slopes), right, 1e-9);
    const length = Math.hypot(...move);
    if (!Number.isFinite(length)) break;
    position = add(position, scaled(move, Math.min(1, (0.3 * range) / length)));
    if (length < nudge) break;
  }
  return position;
}

/** The axis that the lines' planes share, where they fan out enough to tell. */
export function axisOf(lines: readonly Line[], position: Vector): Vector {
  const moments = momentsOf(lines.map((line) => arcOf(line, position).normal));
  const axis = weakestAxis(moments);
  return traceOf(adjugateOf(moments)) > 0.03 * traceOf(moments) ** 2 ? uprightOr(axis) : UP;
}
