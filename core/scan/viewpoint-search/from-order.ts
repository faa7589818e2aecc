// Without indices, the scan lines are found in the order of the records: a scanner writes one line after another.
import { cross, dot, subtract, type Vector } from '../pose.ts';
import { median, quantile } from '../quantile.ts';
import type { FoundViewpoint, Viewpoint } from '../viewpoint.ts';
import { axisOf, FAIR_FIT, GOOD_FIT, misfitOf, refine, usualRange, type Line, type Model } from './fit.ts';
import { MUCH_BETTER } from './from-grid.ts';
import { bestOnAxis, centreOf } from './planes.ts';

/** Over this many records, the jitter of a single step no longer matters. */
const LAG = 8;
const SHORTEST_LINE = 12;
const LONGEST_GAP = 3;
const POINTS_PER_LINE = 200;

const lengthOf = (vector: Vector): number => Math.sqrt(dot(vector, vector));

function angleBetween(a: Vector, b: Vector, position: Vector): number {
  const [u, v] = [subtract(a, position), subtract(b, position)];
  return Math.atan2(lengthOf(cross(u, v)), dot(u, v));
}

/** The angles from some of the points to those `lag` records on. */
function anglesOver(stretches: readonly Vector[][], lag: number, position: Vector): number[] {
  const angles: number[] = [];
  for (const points of stretches) {
    const stride = Math.ceil(points.length / 100);
    for (let i = lag; i < points.length; i += stride) angles.push(angleBetween(points[i - lag], points[i], position));
  }
  return angles.filter((angle) => angle > 0);
}

function unevenness(stretches: readonly Vector[][], position: Vector): number {
  const angles = anglesOver(stretches, LAG, position);
  const usual = median(angles);
  return quantile(
    angles.map((angle) => Math.abs(angle / usual - 1)),
    0.6,
  );
}

/**
 * Numbers the points by their steps of elevation. A line ends wherever that is in doubt. `trust` is the weight of the
 * last point against those before it: with less, jitter matters less, and an error of the viewpoint more.
 */
function linesIn(stretches: readonly Vector[][], { position, up }: Viewpoint, trust: number): Line[] {
  const step = quantile(anglesOver(stretches, 1, position), 0.45);
  const lines: Line[] = [];
  for (const points of stretches) {
    let line: Line = { points: [], indices: [] };
    let [index, before, direction] = [0, NaN, 0];
    for (const point of points) {
      const ray = subtract(point, position);
      const elevation = Math.asin(dot(ray, up) / lengthOf(ray));
      const moved = (elevation - before) / step;
      const steps = Math.round(Math.abs(moved));
      const apart = angleBetween(line.points.at(-1) ?? point, point, position) / step;
      // A further return of the same pulse.
      if (Math.abs(moved) < 0.3 && apart < 0.3) continue;
      const follows = steps > 0 && steps <= LONGEST_GAP && moved * direction >= 0 && apart < steps + 0.8;
      const error = Math.sign(moved) * (Math.abs(moved) - steps);
      if (follows && Math.abs(error) < 0.45)
        [index, direction, before] = [index + steps, moved, elevation - (1 - trust) * error * step];
      else {
        lines.push((line = { points: [], indices: [] }));
        [index, direction, before] = [0, 0, elevation];
      }
      line.points.push(point);
      line.indices.push(index);
    }
  }
  return lines.filter(({ points }) => points.length >= SHORTEST_LINE);
}

/** No lines, unless they hold a good share of the points. */
function modelAt(stretches: readonly Vector[][], viewpoint: Viewpoint, trust = 0.4): Model {
  const lines = linesIn(stretches, viewpoint, trust);
  const count = (groups: readonly Vector[][]): number => groups.reduce((sum, group) => sum + group.length, 0);
  const enough = count(lines.map(({ points }) => points)) > 0.3 * count(stretches);
  const thinned = <T>(all: T[]): T[] => all.filter((_, at) => at % Math.ceil(all.length / POINTS_PER_LINE) === 0);
  const kept = enough ? lines : [];
  return {
    lines: kept.map(({ points, indices }) => ({ points: thinned(points), indices: thinned(indices) })),
    equalSteps: true,
  };
}

/** A viewpoint that explains the order of the records much better than the expected one, or null. */
export function viewpointFromOrder(input: { stretches: Float64Array[]; expected: Viewpoint }): FoundViewpoint | null {
  const stretches = input.stretches
    .map((values) =>
      Array.from({ length: values.length / 3 }, (_, i): Vector => [
        values[3 * i],
        values[3 * i + 1],
        values[3 * i + 2],
      ]),
    )
    .filter((points) => points.length > 2 * SHORTEST_LINE);
  const { expected } = input;
  if (stretches.length < 3 || misfitOf(modelAt(stretches, expected), expected.position) < GOOD_FIT) return null;
  const { point, axis: up } = bestOnAxis(stretches, (position) => unevenness(stretches, position));
  let [position, model] = [point, modelAt(stretches, { position: point, up }, 1)];
  for (let round = 0; round < 3 && model.lines.length > 1; round++) {
    position = refine(model, position);
    model = modelAt(stretches, { position, up });
  }
  const misfit = misfitOf(model, position);
  if (!(misfit < FAIR_FIT && misfit < misfitOf(model, expected.position) / MUCH_BETTER)) return null;
  // The rows of a terrain model or of a thinned cloud are equal steps too, to an eye that is far enough away.
  const isNear = usualRange(model.lines, position) < 10 * usualRange(model.lines, centreOf(stretches.flat()));
  return isNear ? { position, up: axisOf(model.lines, position), source: 'estimated' } : null;
}
