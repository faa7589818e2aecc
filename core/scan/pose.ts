export type Vector = [x: number, y: number, z: number];
export type Quaternion = [w: number, x: number, y: number, z: number];
/** 3 x 3, row by row. */
export type Matrix = [number, number, number, number, number, number, number, number, number];

/**
 * Takes scanner coordinates to project coordinates: `linear * point + translation`. The linear part is kept as its
 * file gave it, a quaternion or a matrix, so that it can be written back unchanged. A matrix may scale or mirror.
 */
export type Pose = { translation: Vector } & ({ rotation: Quaternion } | { matrix: Matrix });

export const IDENTITY_POSE: Pose = { rotation: [1, 0, 0, 0], translation: [0, 0, 0] };

/** Matrices in text files have six decimals, which leaves about this much error in their axes. */
const RIGID_TOLERANCE = 1e-5;

export const add = (a: Vector, b: Vector): Vector => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];

export const subtract = (a: Vector, b: Vector): Vector => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];

export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export const cross = (a: Vector, b: Vector): Vector => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

export function linearOf(pose: Pose): Matrix {
  if ('matrix' in pose) return pose.matrix;
  const [w, x, y, z] = pose.rotation;
  const s = 2 / (w * w + x * x + y * y + z * z);
  // prettier-ignore
  return [
    1 - s * (y * y + z * z), s * (x * y - w * z), s * (x * z + w * y),
    s * (x * y + w * z), 1 - s * (x * x + z * z), s * (y * z - w * x),
    s * (x * z - w * y), s * (y * z + w * x), 1 - s * (x * x + y * y),
  ];
}

export function determinant([a, b, c, d, e, f, g, h, i]: Matrix): number {
  return a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g);
}

export function multiply(m: Matrix, [x, y, z]: Vector): Vector {
  return [m[0] * x + m[1] * y + m[2] * z, m[3] * x + m[4] * y + m[5] * z, m[6] * x + m[7] * y + m[8] * z];
}

export function applyPose(pose: Pose, point: Vector): Vector {
  return add(multiply(linearOf(pose), point), pose.translation);
}

/** Moves points in place. */
export function applyPoseToColumns(pose: Pose, x: Float64Array, y: Float64Array, z: Float64Array): void {
  const [a, b, c, d, e, f, g, h, k] = linearOf(pose);
  const [tx, ty, tz] = pose.translation;
  for (let i = 0; i < x.length; i++) {
    const px = x[i];
    const py = y[i];
    const pz = z[i];
    x[i] = a * px + b * py + c * pz + tx;
    y[i] = d * px + e * py + f * pz + ty;
    z[i] = g * px + h * py + k * pz + tz;
  }
}

export function invertPose(pose: Pose): Pose {
  const linear = linearOf(pose);
  const [a, b, c, d, e, f, g, h, i] = linear;
  const scale = 1 / determinant(linear);
  // prettier-ignore
  const matrix = [
    e * i - f * h, c * h - b * i, b * f - c * e,
    f * g - d * i, a * i - c * g, c * d - a * f,
    d * h - e * g, b * g - a * h, a * e - b * d,
  ].map((value) => value * scale) as Matrix;
  return { matrix, translation: multiply(matrix, pose.translation).map((value) => -value) as Vector };
}

/** In place, by the inverse transpose, which differs from the pose where that scales. */
export function turnNormals(pose: Pose, [x, y, z]: Float64Array[], length: 'unit' | 'kept'): void {
  const [a, b, c, d, e, f, g, h, k] = linearOf(invertPose(pose));
  const lengthAt = (i: number): number => Math.sqrt(x[i] * x[i] + y[i] * y[i] + z[i] * z[i]);
  const before = length === 'kept' ? x.map((_, i) => lengthAt(i)) : null;
  applyPoseToColumns({ matrix: [a, d, g, b, e, h, c, f, k], translation: [0, 0, 0] }, x, y, z);
  for (let i = 0; i < x.length; i++) {
    const stretch = lengthAt(i) / (before ? before[i] : 1) || 1;
    x[i] /= stretch;
    y[i] /= stretch;
    z[i] /= stretch;
  }
}

/** The pose that applies `inner` first, then `outer`. */
export function composePoses(outer: Pose, inner: Pose): Pose {
  const a = linearOf(outer);
  const b = linearOf(inner);
  const matrix = a.map((_, at) => {
    const row = at - (at % 3);
    const column = at % 3;
    return a[row] * b[column] + a[row + 1] * b[column + 3] + a[row + 2] * b[column + 6];
  }) as Matrix;
  return { matrix, translation: applyPose(outer, inner.translation) };
}

const numbersOf = (pose: Pose): number[] => [...linearOf(pose), ...pose.translation];

/** To the last bit, whether each is a quaternion or a matrix. */
export function samePose(a: Pose, b: Pose): boolean {
  const others = numbersOf(b);
  return numbersOf(a).every((value, at) => value === others[at]);
}

export const isIdentityPose = (pose: Pose): boolean => samePose(pose, IDENTITY_POSE);

/** Whether it is finite and does not flatten. */
export const isInvertible = (pose: Pose): boolean => numbersOf(invertPose(pose)).every(Number.isFinite);

/** What happens to project coordinates when a station's pose changes. */
export function motionBetween(from: Pose, to: Pose): Pose {
  const shift = { ...IDENTITY_POSE, translation: subtract(to.translation, from.translation) };
  const unturned = samePose({ ...from, translation: to.translation }, to);
  return unturned || !isInvertible(from) ? shift : composePoses(to, invertPose(from));
}

/** The pose's rotation, or null when it scales, shears or mirrors. */
export function quaternionOf(pose: Pose): Quaternion | null {
  if ('rotation' in pose) return pose.rotation;
  const [a, b, c, d, e, f, g, h, i] = pose.matrix;
  // Each row is the quaternion times four of one of its parts. The row of the largest part rounds least.
  const candidates: Quaternion[] = [
    [1 + a + e + i, h - f, c - g, d - b],
    [h - f, 1 + a - e - i, b + d, c + g],
    [c - g, b + d, 1 - a + e - i, f + h],
    [d - b, c + g, f + h, 1 - a - e + i],
  ];
  const sizes = candidates.map((candidate, part) => candidate[part]);
  const best = candidates[sizes.indexOf(Math.max(...sizes))];
  if (!best) return null;
  const length = Math.hypot(...best);
  const rotation = best.map((value) => value / length) as Quaternion;
  const rebuilt = linearOf({ rotation, translation: pose.translation });
  return rebuilt.every((value, at) => Math.abs(value - pose.matrix[at]) <= RIGID_TOLERANCE) ? rotation : null;
}

/** The pose's rotation without any scale, shear or mirror: its X axis, and the plane of its X and Y. */
export function rotationOf(pose: Pose): Quaternion {
  const unit = (vector: Vector): Vector => vector.map((value) => value / Math.hypot(...vector)) as Vector;
  const [a, b, , d, e, , g, h] = linearOf(pose);
  const x = unit([a, d, g]);
  const z = unit(cross(x, [b, e, h]));
  const y = cross(z, x);
  const matrix = x.flatMap((_, row) => [x[row], y[row], z[row]]) as Matrix;
  return quaternionOf(pose) ?? quaternionOf({ matrix, translation: pose.translation }) ?? [1, 0, 0, 0];
}

/** Degrees about the project's X, then its Y, then its Z, anticlockwise. */
export function anglesOf(pose: Pose): Vector {
  const [a, b, , d, e, , g, h, i] = linearOf({ ...IDENTITY_POSE, rotation: rotationOf(pose) });
  const level = Math.hypot(a, d);
  // With its X axis upright, turns about X and Z are one and the same.
  const [aboutX, aboutZ] = level < 1e-9 ? [0, Math.atan2(-b, e)] : [Math.atan2(h, i), Math.atan2(d, a)];
  return [aboutX, Math.atan2(-g, level), aboutZ].map((radians) => (radians * 180) / Math.PI) as Vector;
}

/** The pose with other `anglesOf`. It keeps its scale, and the place of `pivot`, a point in the stored frame. */
export function withAngles(pose: Pose, degrees: Vector, pivot: Vector = [0, 0, 0]): Pose {
  const halves = degrees.map((angle) => (angle * Math.PI) / 360);
  const [[cx, cy, cz], [sx, sy, sz]] = [halves.map(Math.cos), halves.map(Math.sin)];
  const rotation: Quaternion = [
    cx * cy * cz + sx * sy * sz,
    sx * cy * cz - cx * sy * sz,
    cx * sy * cz + sx * cy * sz,
    cx * cy * sz - sx * sy * cz,
  ];
  const rigid = { ...IDENTITY_POSE, rotation };
  const turn = motionBetween({ ...IDENTITY_POSE, rotation: rotationOf(pose) }, rigid);
  const turned = quaternionOf(pose) ? rigid : composePoses(turn, pose);
  const drift = subtract(multiply(linearOf(pose), pivot), multiply(linearOf(turned), pivot));
  return { ...turned, translation: add(pose.translation, drift) };
}
