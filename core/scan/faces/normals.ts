import type { GridPoints } from './points.ts';

/** Unit normals that face the scanner, in the frame of the points. */
export interface GridNormals {
  x: Float32Array;
  y: Float32Array;
  z: Float32Array;
  /** 0 where there are too few neighbours. The normal of such a point looks at the scanner; that of a miss is 0. */
  valid: Uint8Array;
}

/** A neighbour this many times as far as the opposite one lies across a jump in depth. */
const JUMP = 3;

/** The two tangents at the point in hand. */
const [u, v] = [new Float64Array(3), new Float64Array(3)];

/** Writes the surface's direction at `at` along one grid axis. A neighbour that does not exist is given as `at`. */
function tangent({ x, y, z }: GridPoints, before: number, at: number, after: number, into: Float64Array): void {
  const bx = x[at] - x[before];
  const by = y[at] - y[before];
  const bz = z[at] - z[before];
  const ax = x[after] - x[at];
  const ay = y[after] - y[at];
  const az = z[after] - z[at];
  const back = bx * bx + by * by + bz * bz;
  const ahead = ax * ax + ay * ay + az * az;
  const useBack = ahead > 0 && back > JUMP * JUMP * ahead ? 0 : 1;
  // Where half-scans overlap the grid doubles back, and the two steps would cancel.
  const turn = bx * ax + by * ay + bz * az < -0.9 * Math.sqrt(back * ahead) ? -1 : 1;
  const useAhead = back > 0 && ahead > JUMP * JUMP * back ? 0 : turn;
  into[0] = useBack * bx + useAhead * ax;
  into[1] = useBack * by + useAhead * ay;
  into[2] = useBack * bz + useAhead * az;
}

/** The next cell along an axis, within `room` steps, whose point is not a copy of this one. `at` itself for none. */
function neighbour({ x, y, z, valid }: GridPoints, at: number, step: number, room: number): number {
  for (let other = at + step; room-- > 0 && valid[other] !== 0; other += step) {
    if (x[other] !== x[at] || y[other] !== y[at] || z[other] !== z[at]) return other;
  }
  return at;
}

function normalsOfRow(points: GridPoints, row: number, viewpoint: Float64Array, into: GridNormals): void {
  const { width, height, x, y, z, valid } = points;
  for (let column = 0, at = row * width; column < width; column++, at++) {
    if (valid[at] === 0) continue;
    const left = neighbour(points, at, -1, column);
    const right = neighbour(points, at, 1, width - 1 - column);
    const above = neighbour(points, at, -width, row);
    const below = neighbour(points, at, width, height - 1 - row);
    tangent(points, left, at, right, u);
    tangent(points, above, at, below, v);
    const rx = x[at] - viewpoint[0];
    const ry = y[at] - viewpoint[1];
    const rz = z[at] - viewpoint[2];
    let nx = u[1] * v[2] - u[2] * v[1];
    let ny = u[2] * v[0] - u[0] * v[2];
    let nz = u[0] * v[1] - u[1] * v[0];
    if (nx * nx + ny * ny + nz * nz > 0) into.valid[at] = 1;
    else {
      nx = rx;
      ny = ry;
      nz = rx === 0 && ry === 0 && rz === 0 ? 1 : rz;
    }
    const scale = (nx * rx + ny * ry + nz * rz > 0 ? -1 : 1) / Math.sqrt(nx * nx + ny * ny + nz * nz);
    into.x[at] = nx * scale;
    into.y[at] = ny * scale;
    into.z[at] = nz * scale;
  }
}

/** Each normal comes from the four nearest cells, so a rectangle with a margin of one cell gives what the grid would. */
export function gridNormals(points: GridPoints): GridNormals {
  const cells = points.width * points.height;
  const [x, y, z] = [0, 1, 2].map(() => new Float32Array(cells));
  const normals = { x, y, z, valid: new Uint8Array(cells) };
  const viewpoint = Float64Array.from(points.viewpoint ?? [0, 0, 0]);
  for (let row = 0; row < points.height; row++) normalsOfRow(points, row, viewpoint, normals);
  return normals;
}
