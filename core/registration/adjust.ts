// Adjusts all poses at once, so that the errors of a chain or a loop are shared and do not add up.
import { composePoses, invertPose, linearOf, multiply, cross, subtract, type Pose, type Vector } from '../scan/pose.ts';
import type { Equations } from './matching/icp.ts';
import type { Pair } from './matching/merge.ts';
import { solve } from './pure/linear.ts';
import { motion, relativePose, turnOf } from './pure/rigid.ts';

export interface Adjustment {
  /** From each station's cloud to its group's frame. */
  poses: Pose[];
  /** For each station, the one that it moves with as one body (itself, as a rule), or -1 if it is fixed. */
  leaders: number[];
  links: (Pair & Equations)[];
}

const STEPS = 3;
const AXES: Vector[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

/** Numbers the bodies so that linked ones are close, which keeps the system narrow. */
function numberBodies({ leaders, links }: Adjustment): Map<number, number> {
  const linked = new Map<number, number[]>();
  for (const { a, b } of links) {
    for (const [own, other] of [
      [leaders[a], leaders[b]],
      [leaders[b], leaders[a]],
    ]) {
      if (own >= 0) linked.set(own, [...(linked.get(own) ?? []), other]);
    }
  }
  const order = new Set<number>();
  for (const start of linked.keys()) {
    if (order.has(start)) continue;
    const reached = new Set([start]);
    for (const body of reached) linked.get(body)?.forEach((other) => other >= 0 && reached.add(other));
    reached.forEach((body) => order.add(body));
  }
  return new Map([...order].map((body, at) => [body, at]));
}

/** For each turn about `centre` and each shift of a body, what it amounts to in `frame`. */
function effects(frame: Pose, centre: Vector, sign: number): number[][] {
  const back = linearOf(invertPose(frame));
  const lever = subtract(frame.translation, centre);
  return [
    ...AXES.map((axis) => [...multiply(back, axis), ...multiply(back, cross(axis, lever))]),
    ...AXES.map((axis) => [0, 0, 0, ...multiply(back, axis)]),
  ].map((effect) => effect.map((value) => sign * value));
}

const dot6 = (a: ArrayLike<number>, b: ArrayLike<number>, from = 0): number => {
  let sum = 0;
  for (let k = 0; k < 6; k++) sum += a[from + k] * b[k];
  return sum;
};

export function adjust(adjustment: Adjustment): Pose[] {
  const { leaders, links } = adjustment;
  const bodies = numberBodies(adjustment);
  const lowest = [...bodies.values()];
  for (const { a, b } of links) {
    const [p, q] = [bodies.get(leaders[a]), bodies.get(leaders[b])];
    if (p !== undefined && q !== undefined) lowest[Math.max(p, q)] = Math.min(lowest[Math.max(p, q)], p, q);
  }
  let { poses } = adjustment;
  for (let step = 0; step < STEPS; step++) {
    const rows = Array.from({ length: 6 * bodies.size }, (_, i) => new Float64Array(i + 1 - 6 * lowest[(i / 6) | 0]));
    const right = new Float64Array(rows.length);
    for (const { a, b, pose, hessian, gradient } of links) {
      const off = composePoses(relativePose(poses[a], poses[b]), invertPose(pose));
      const deviation = [...turnOf(off), ...off.translation];
      const slope = gradient.map((value, p) => value + dot6(hessian, deviation, 6 * p));
      const unknowns = [a, b].flatMap((station) => {
        const body = bodies.get(leaders[station]);
        if (body === undefined) return [];
        const all = effects(poses[a], poses[leaders[station]].translation, station === a ? -1 : 1);
        return all.map((effect, k) => ({ at: 6 * body + k, effect }));
      });
      for (const { at, effect } of unknowns) {
        right[at] -= dot6(effect, slope);
        const weighted = slope.map((_, p) => dot6(hessian, effect, 6 * p));
        for (const other of unknowns) {
          if (other.at <= at) rows[at][rows[at].length - 1 - at + other.at] += dot6(weighted, other.effect);
        }
      }
    }
    // As much as one point known to 2 cm, so that a direction that nothing holds stays as it is.
    rows.forEach((row, i) => (row[row.length - 1] += i % 6 < 3 ? 25 * 2500 : 2500));
    const moves = [...solve(rows, right)];
    const before = poses;
    poses = before.map((pose, station) => {
      const body = bodies.get(leaders[station]);
      if (body === undefined) return pose;
      const [turn, shift] = [0, 3].map((at) => moves.slice(6 * body + at, 6 * body + at + 3) as Vector);
      return composePoses(motion(turn, shift, before[leaders[station]].translation), pose);
    });
  }
  return poses;
}
