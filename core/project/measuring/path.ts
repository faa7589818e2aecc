// The line that a measurement measures. Results and drawings both come from it, so that they cannot disagree.
import { add, cross, dot, subtract, type Vector } from '../../scan/pose.ts';
import { scaled } from '../../registration/pure/rigid.ts';
import { AXES, type MeasuredVertex, type Placed } from './measurement.ts';

/** The apex of a corner may lie off its walls by this share of an arm, and the walls meet at least at this sine. */
const OFF_WALL = 0.1;
const LEAST_SINE = 0.1;

export const unit = (vector: Vector): Vector => scaled(vector, 1 / Math.hypot(...vector));

export const along = (from: Vector, direction: Vector, length: number): Vector => add(from, scaled(direction, length));

/** Two unit vectors square to this one and to each other. */
export function squareTo(direction: Vector): [Vector, Vector] {
  const first = unit(cross(direction, Math.abs(direction[2]) < 0.9 ? [0, 0, 1] : [1, 0, 0]));
  return [first, cross(direction, first)];
}

/** The way that two walls meet, where an angle runs from one over their edge to the other. */
function hingeOf([from, apex, to]: MeasuredVertex[]): Vector | null {
  if (!to || (apex.fit?.shape !== 'edge' && apex.fit?.shape !== 'corner')) return null;
  const [first, second] = [from, to].map(({ position, fit }) => {
    const arm = subtract(position, apex.position);
    const normal = fit?.shape === 'plane' && fit.directions[0];
    return normal && Math.abs(dot(arm, normal)) < OFF_WALL * Math.hypot(...arm) && normal;
  });
  const hinge = first && second && cross(first, second);
  return hinge && Math.hypot(...hinge) > LEAST_SINE ? unit(hinge) : null;
}

/** For each vertex, the place that counts. That is its own position, unless a lock, a plane or an edge guides it. */
export function pathOf({ kind, vertices, lock }: Placed): Vector[] {
  const points = vertices.map(({ position }) => position);
  const [first, second] = points;
  if (kind === 'distance' && lock && second)
    return [first, first.map((value, axis) => (AXES[axis] === lock ? second[axis] : value)) as Vector];
  const normal = kind === 'offset' && second && vertices[0].fit?.directions[0];
  if (normal) return [along(second, normal, dot(subtract(first, second), normal)), second];
  // Clicks are never level, and sloping arms would make a square corner read less than it is.
  const hinge = kind === 'angle' && hingeOf(vertices);
  return hinge ? points.map((point) => along(point, hinge, dot(subtract(second, point), hinge))) : points;
}
