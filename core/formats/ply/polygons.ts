import earcut from 'earcut';
import type { PlyArray } from './codec/model.ts';

/** Takes a triangle as the places of its corners within their list. */
export type TriangleSink = (a: number, b: number, c: number) => void;

/** Clipping ears takes time that grows with the square of the corners. A larger polygon becomes a fan. */
const MAX_CLIPPED_CORNERS = 20_000;

/** The corners in the coordinate plane that the polygon faces most, mirrored if need be to run counter-clockwise. */
function flatten(vertices: PlyArray, axes: readonly PlyArray[]): number[] {
  const at = (corner: number, axis: number): number => {
    const values = axes[axis % 3];
    return values ? values[vertices[corner % vertices.length]] - values[vertices[0]] : 0;
  };
  const normal = [0, 0, 0];
  for (let corner = 1; corner < vertices.length - 1; corner++) {
    for (let axis = 0; axis < 3; axis++) {
      normal[axis] += at(corner, axis + 1) * at(corner + 1, axis + 2) - at(corner, axis + 2) * at(corner + 1, axis + 1);
    }
  }
  const facing = normal.reduce((best, part, axis) => (Math.abs(part) > Math.abs(normal[best]) ? axis : best), 0);
  const mirror = normal[facing] < 0 ? -1 : 1;
  const flat: number[] = [];
  for (let corner = 0; corner < vertices.length; corner++)
    flat.push(at(corner, facing + 1), mirror * at(corner, facing + 2));
  return flat;
}

function turn(flat: readonly number[], a: number, b: number, c: number): number {
  const [x, y] = [flat[2 * a], flat[2 * a + 1]];
  return (flat[2 * b] - x) * (flat[2 * c + 1] - y) - (flat[2 * b + 1] - y) * (flat[2 * c] - x);
}

function isConvex(flat: readonly number[], corners: number): boolean {
  for (let corner = 0; corner < corners; corner++) {
    if (turn(flat, corner, (corner + 1) % corners, (corner + 2) % corners) < 0) return false;
  }
  return true;
}

/** Cuts a polygon of four or more corners, convex or not, into triangles that wind as it does. */
export function cutPolygon(vertices: PlyArray, axes: readonly PlyArray[], emit: TriangleSink): void {
  const flat = flatten(vertices, axes);
  const corners = vertices.length;
  if (corners > MAX_CLIPPED_CORNERS || isConvex(flat, corners) || !flat.every(Number.isFinite)) {
    for (let corner = 2; corner < corners; corner++) emit(0, corner - 1, corner);
    return;
  }
  const ears = earcut(flat);
  for (let at = 0; at < ears.length; at += 3) {
    const [a, b, c] = [ears[at], ears[at + 1], ears[at + 2]];
    if (turn(flat, a, b, c) < 0) emit(a, c, b);
    else emit(a, b, c);
  }
}
