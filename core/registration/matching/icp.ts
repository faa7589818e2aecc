// Robust point-to-plane ICP, both ways at once.
import { composePoses, linearOf, type Pose, type Vector } from '../../scan/pose.ts';
import { FLAT } from '../cloud/surfels.ts';
import { solve } from '../pure/linear.ts';
import { motion } from '../pure/rigid.ts';
import { setEffects, viewsOf, type Placed } from './view.ts';

/** The cost of a small turn and shift `d` of b, in a's frame, from `pose`: `d' * hessian * d + 2 * gradient' * d`. */
export interface Equations {
  pose: Pose;
  hessian: Float64Array;
  gradient: Float64Array;
}

/** Surfels of b, and of a. */
export type Picks = Int32Array[];

/** An overlap that is smaller than one part in this many gives fewer picks. */
const PATIENCE = 8;

/** Surfels that the other station may see, at most `most` for each way of facing, so that a door frame counts beside a floor. */
export function pick(placed: Placed, among: 'probesByWay' | 'surfelsByWay', most: number, reach: number): Picks {
  return viewsOf(placed).map((view) => {
    const picks: number[] = [];
    for (const surfels of view.source[among]) {
      const full = picks.length + most;
      for (let n = 0, end = Math.min(surfels.length, PATIENCE * most); n < end && picks.length < full; n++) {
        if (!view.faces(surfels[n])) continue;
        view.moveTo(surfels[n]);
        if (Math.abs(view.clearance()) < reach + 0.02 * view.range) picks.push(surfels[n]);
      }
    }
    // In the tree's order, one search finds the last one's nodes in the cache.
    return Int32Array.from(picks).sort();
  });
}

const row = new Float64Array(6);

/** `slack` is how far off the pose may still be. Distances of a few times that lose their say. */
export function equationsOf(placed: Placed, picks: Picks, slack: number): Equations {
  const hessian = new Float64Array(36);
  const gradient = new Float64Array(6);
  const m = linearOf(placed.pose);
  viewsOf(placed).forEach((view, side) => {
    const { source, target } = view;
    for (const i of picks[side]) {
      view.moveTo(i);
      const j = view.partner(3 * slack);
      if (j < 0) continue;
      // At edges and bends the distance is biased, and so it is between two normals that differ.
      const bent = source.kinds[i] & target.kinds[j] & FLAT ? 1 : 6;
      const rough =
        bent * (source.roughness[i] ** 2 + target.roughness[j] ** 2) + view.square * Math.abs(1 - view.alike);
      const variance = slack * slack + rough;
      const weight = 1 / (variance * (1 + (view.gap * view.gap) / (4 * variance)) ** 2);
      const { mx, my, mz } = view;
      const x = side ? source.points[3 * i] : view.x;
      const y = side ? source.points[3 * i + 1] : view.y;
      const z = side ? source.points[3 * i + 2] : view.z;
      const nx = side ? m[0] * mx + m[1] * my + m[2] * mz : mx;
      const ny = side ? m[3] * mx + m[4] * my + m[5] * mz : my;
      const nz = side ? m[6] * mx + m[7] * my + m[8] * mz : mz;
      setEffects(row, x, y, z, nx, ny, nz);
      const gap = side ? -view.gap : view.gap;
      for (let p = 0; p < 6; p++) {
        const weighted = weight * row[p];
        gradient[p] += weighted * gap;
        for (let q = 0; q <= p; q++) hessian[6 * p + q] += weighted * row[q];
      }
    }
  });
  for (let p = 0; p < 6; p++) for (let q = 0; q < p; q++) hessian[6 * q + p] = hessian[6 * p + q];
  return { pose: placed.pose, hessian, gradient };
}

/** One step for each slack. */
export function align(placed: Placed, picks: Picks, slacks: readonly number[]): Pose {
  let { pose } = placed;
  for (const slack of slacks) {
    const { hessian, gradient } = equationsOf({ ...placed, pose }, picks, slack);
    const rows = Array.from({ length: 6 }, (_, p) => hessian.slice(6 * p, 7 * p + 1));
    // As much as one point at 2 m holds back each step, so that what nothing holds stays where it is.
    const usual = (hessian[21] + hessian[28] + hessian[35] + 1) / (picks[0].length + picks[1].length + 1);
    rows.forEach((values, p) => (values[p] += (p < 3 ? 4 : 1) * usual));
    const step = [...solve(rows, gradient)].map((value) => -value);
    pose = composePoses(motion(step.slice(0, 3) as Vector, step.slice(3) as Vector), pose);
  }
  return pose;
}

/** From up to `error` metres off to within a few centimetres, on few points. */
export function approach(placed: Placed, error: number): Pose {
  let { pose } = placed;
  for (let slack = error / 2; slack > 0.07; slack /= 2.5) {
    const now = { ...placed, pose };
    pose = align(now, pick(now, 'probesByWay', slack > 0.3 ? 60 : 24, 3 * slack), [
      slack,
      slack,
      0.6 * slack,
      0.4 * slack,
    ]);
  }
  return pose;
}

/** From a few centimetres off to within one. */
export const settle = (placed: Placed): Pose =>
  align(placed, pick(placed, 'probesByWay', 80, 0.25), [0.06, 0.03, 0.015]);
