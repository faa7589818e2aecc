import type { Vector } from '../../scan/pose.ts';
import type { Material } from './materials.ts';

/** A box, or the cylinder (along axis 0, 1 or 2) or sphere that fills it. */
export interface Solid {
  shape: 'box' | 'sphere' | 0 | 1 | 2;
  low: Vector;
  high: Vector;
  material: Material;
}

type Span = [from: number, to: number];

export function box(material: Material, x: Span, y: Span, z: Span): Solid {
  return { shape: 'box', low: [x[0], y[0], z[0]], high: [x[1], y[1], z[1]], material };
}

export function sphere(material: Material, centre: Vector, radius: number): Solid {
  const corner = (sign: number): Vector => centre.map((value) => value + sign * radius) as Vector;
  return { shape: 'sphere', low: corner(-1), high: corner(1), material };
}

export function cylinder(material: Material, start: Vector, axis: 0 | 1 | 2, length: number, radius: number): Solid {
  const solid = sphere(material, start, radius);
  solid.low[axis] = start[axis] + Math.min(0, length);
  solid.high[axis] = start[axis] + Math.max(0, length);
  return { ...solid, shape: axis };
}

/** Where a ray runs inside a solid's box, taking only the first `axes` axes. Written to `inside`. */
export function clipToBox(solid: Solid, origin: Vector, direction: Vector, axes: number, inside: Span): boolean {
  let enter = 0;
  let leave = Infinity;
  for (let axis = 0; axis < axes; axis++) {
    const a = (solid.low[axis] - origin[axis]) / direction[axis];
    const b = (solid.high[axis] - origin[axis]) / direction[axis];
    enter = Math.max(enter, Math.min(a, b));
    leave = Math.min(leave, Math.max(a, b));
  }
  inside[0] = enter;
  inside[1] = leave;
  return enter <= leave;
}

const centreOn = (solid: Solid, axis: number): number => (solid.low[axis] + solid.high[axis]) / 2;

const inside: Span = [0, 0];

/** How far along a unit ray it meets the solid, or Infinity. */
export function distanceTo(solid: Solid, origin: Vector, direction: Vector): number {
  if (!clipToBox(solid, origin, direction, 3, inside)) return Infinity;
  if (solid.shape === 'box') return inside[0];
  let a = 0;
  let b = 0;
  let c = 0;
  let radius = 0;
  for (let axis = 0; axis < 3; axis++) {
    if (axis === solid.shape) continue;
    const offset = origin[axis] - centreOn(solid, axis);
    a += direction[axis] * direction[axis];
    b += offset * direction[axis];
    c += offset * offset;
    radius = (solid.high[axis] - solid.low[axis]) / 2;
  }
  const root = Math.sqrt(b * b - a * (c - radius * radius));
  const enter = Math.max(inside[0], (-b - root) / a);
  return enter <= Math.min(inside[1], (-b + root) / a) ? enter : Infinity;
}

/** The outward unit normal at a point on the solid, written to `normal`. */
export function normalAt(solid: Solid, point: Vector, normal: Vector): void {
  normal[0] = normal[1] = normal[2] = 0;
  for (let axis = 0; axis < 3; axis++) {
    if (solid.shape !== 'box' && solid.shape !== axis) continue;
    if (point[axis] - solid.low[axis] < 1e-7) return void (normal[axis] = -1);
    if (solid.high[axis] - point[axis] < 1e-7) return void (normal[axis] = 1);
  }
  for (let axis = 0; axis < 3; axis++) {
    if (axis === solid.shape) continue;
    normal[axis] = (2 * (point[axis] - centreOn(solid, axis))) / (solid.high[axis] - solid.low[axis]);
  }
}
