import {
  add,
  applyPose,
  composePoses,
  invertPose,
  linearOf,
  multiply,
  quaternionOf,
  subtract,
  type Matrix,
  type Pose,
  type Quaternion,
  type Vector,
} from '../../scan/pose.ts';
import { eigen } from './linear.ts';

export const DEGREE = Math.PI / 180;

export const scaled = (v: Vector, factor: number): Vector => [v[0] * factor, v[1] * factor, v[2] * factor];

export const distance = (a: Vector, b: Vector): number =>
  Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);

export const meanOf = (points: readonly Vector[]): Vector => scaled(points.reduce(add, [0, 0, 0]), 1 / points.length);

/** Turns about `centre` by a rotation vector (radians), and then shifts. */
export function motion(turn: Vector, shift: Vector = [0, 0, 0], centre: Vector = [0, 0, 0]): Pose {
  const angle = Math.hypot(...turn);
  const rotation: Quaternion = [Math.cos(angle / 2), ...scaled(turn, angle && Math.sin(angle / 2) / angle)];
  const matrix = linearOf({ rotation, translation: shift });
  return { matrix, translation: add(shift, subtract(centre, multiply(matrix, centre))) };
}

/** The rotation vector of a turn well short of a half circle. */
export function turnOf(pose: Pose): Vector {
  const m = linearOf(pose);
  const axis: Vector = [m[7] - m[5], m[2] - m[6], m[3] - m[1]];
  const length = Math.hypot(...axis);
  return scaled(axis, length && Math.atan2(length, m[0] + m[4] + m[8] - 1) / length);
}

/** Takes coordinates of `b` to those of `a`. */
export const relativePose = (a: Pose, b: Pose): Pose =>
  composePoses(invertPose({ matrix: linearOf(a), translation: [0, 0, 0] }), {
    matrix: linearOf(b),
    translation: subtract(b.translation, a.translation),
  });

/** How far apart two poses put the point `at`, in metres, and their angle in radians. */
export function poseGap(a: Pose, b: Pose, at: Vector = [0, 0, 0]): { shift: number; angle: number } {
  const other = linearOf(b);
  const chord = Math.sqrt(linearOf(a).reduce((sum, value, k) => sum + (value - other[k]) ** 2, 0) / 8);
  return { shift: distance(applyPose(a, at), applyPose(b, at)), angle: 2 * Math.asin(Math.min(1, chord)) };
}

/** The pose after a move of the site. It is a quaternion where it can be, which every format can hold. */
export function movedPose(move: Pose, pose: Pose): Pose {
  const result = composePoses(move, pose);
  const rotation = quaternionOf(result);
  return rotation ? { rotation, translation: result.translation } : result;
}

export interface PointPair {
  from: Vector;
  to: Vector;
}

/** The rigid move that takes each `from` closest to its `to` (Horn's method). A level one turns about Z alone. */
export function fitRigid(pairs: readonly PointPair[], level: boolean): Pose {
  const [from, to] = [meanOf(pairs.map((pair) => pair.from)), meanOf(pairs.map((pair) => pair.to))];
  const [xx, xy, xz, yx, yy, yz, zx, zy, zz] = Array.from({ length: 9 }, (_, at) => {
    const [i, j] = [Math.floor(at / 3), at % 3];
    return pairs.reduce((sum, pair) => sum + (pair.from[i] - from[i]) * (pair.to[j] - to[j]), 0);
  });
  // prettier-ignore
  const horn = [
    xx + yy + zz, yz - zy, zx - xz, xy - yx,
    yz - zy, xx - yy - zz, xy + yx, zx + xz,
    zx - xz, xy + yx, yy - xx - zz, yz + zy,
    xy - yx, zx + xz, yz + zy, zz - xx - yy,
  ];
  const matrix: Matrix = linearOf(
    level
      ? motion([0, 0, Math.atan2(xy - yx, xx + yy)])
      : { rotation: eigen(horn)[3].vector as Quaternion, translation: to },
  );
  return { matrix, translation: subtract(to, multiply(matrix, from)) };
}

export const rmsOf = (move: Pose, pairs: readonly PointPair[]): number =>
  Math.sqrt(pairs.reduce((sum, { from, to }) => sum + distance(applyPose(move, from), to) ** 2, 0) / pairs.length);

/** The RMS distance of points from their best line, which fixes a tilt, and from their plumb line, which fixes a heading. */
export function spreadOf(points: readonly Vector[]): { offLine: number; inPlan: number } {
  const centre = meanOf(points);
  const moments = Array.from({ length: 9 }, (_, at) => {
    const [i, j] = [Math.floor(at / 3), at % 3];
    return points.reduce((sum, point) => sum + (point[i] - centre[i]) * (point[j] - centre[j]), 0) / points.length;
  });
  const [least, middle] = eigen(moments);
  return { offLine: Math.sqrt(Math.abs(least.value + middle.value)), inPlan: Math.sqrt(moments[0] + moments[4]) };
}
