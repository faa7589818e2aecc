// Moves of a whole site or group that follow from a few points or from its walls.
import { usage } from '../../base/errors.ts';
import { applyPose, linearOf, multiply, subtract, type Pose, type Vector } from '../../scan/pose.ts';
import type { Footprint } from './links.ts';
import { distance, fitRigid, meanOf, motion, rmsOf, spreadOf, type PointPair } from './rigid.ts';

export const AXIS_ORDERS = ['east-north', 'north-east'] as const;
export type AxisOrder = (typeof AXIS_ORDERS)[number];

export interface SurveyedPoint {
  name: string;
  /** East, north and height, which become X, Y and Z. */
  position: Vector;
}

/** What a control file holds. */
export interface Survey {
  points: SurveyedPoint[];
  order: AxisOrder;
  /** Neither the user nor a header gave the order. */
  guessed: boolean;
  warnings: string[];
}

/** A named point that was picked in a station, in project coordinates. */
export interface PickedPoint extends SurveyedPoint {
  station: number;
}

export interface ControlPoint {
  name: string;
  station: number;
  picked: Vector;
  surveyed: Vector;
  /** Picked less surveyed. */
  residual: Vector;
}

/** Points must lie this far off a line, or off a plumb line, to fix a turn about it. */
const LEAST_SPREAD = 0.1;
/** A residual beyond this is a blunder rather than an error of measurement. */
export const BLUNDER = 0.1;

export const nameKey = (name: string): string => name.normalize('NFKC').trim().replace(/\s+/g, ' ').toLowerCase();

/** The picked points that have a surveyed namesake. A point may have been picked in several stations. */
export function matchControl(picked: readonly PickedPoint[], survey: readonly SurveyedPoint[]): ControlPoint[] {
  const known = new Map(survey.map(({ name, position }) => [nameKey(name), position]));
  return picked.flatMap(({ name, station, position }) => {
    const surveyed = known.get(nameKey(name));
    return surveyed ? { name, station, picked: position, surveyed, residual: subtract(position, surveyed) } : [];
  });
}

const metres = (value: number): string => `${value.toFixed(3)} m`;

/** Null if the points cannot fix a heading. */
export function fitControl(points: readonly ControlPoint[], level: boolean): { move: Pose; warnings: string[] } | null {
  const pairs = points.map(({ picked, surveyed }) => ({ from: picked, to: surveyed }));
  if (pairs.length < 2) return null;
  const spread = spreadOf(pairs.map(({ to }) => to));
  if (spread.inPlan < LEAST_SPREAD) return null;
  const warnings: string[] = [];
  const upright = fitRigid(pairs, true);
  let move = level ? upright : fitRigid(pairs, false);
  const swapped = pairs.map(({ from, to: [east, north, height] }): PointPair => ({ from, to: [north, east, height] }));
  const [asGiven, otherwise] = [rmsOf(upright, pairs), rmsOf(fitRigid(swapped, true), swapped)];
  // Swapped axes are a mirror image, which a free fit would match by turning the site upside down.
  if (asGiven > 0.02 && otherwise < asGiven / 3) {
    warnings.push(
      `east and north seem to be swapped: the other order fits to ${metres(otherwise)}, and this one to ${metres(asGiven)}`,
    );
    move = upright;
  } else if (!level && spread.offLine < Math.max(LEAST_SPREAD, 0.02 * spread.inPlan)) {
    warnings.push('the control points lie on one line, so the site is kept level');
    move = upright;
  }
  const [picked, surveyed] = [pairs.map(({ from }) => from), pairs.map(({ to }) => to)].map((ends) => {
    const centre = meanOf(ends);
    return ends.reduce((sum, end) => sum + distance(end, centre), 0);
  });
  const misses = pairs.map(({ from, to }) => distance(applyPose(move, from), to));
  const worst = misses.indexOf(Math.max(...misses));
  if (misses[worst] > BLUNDER) {
    const ratio = surveyed / picked;
    const hint =
      Math.abs(ratio - 1) > 0.2
        ? `; the control is ${ratio.toFixed(2)} times as large as the site, so check its unit`
        : '';
    warnings.push(`the control point "${points[worst].name}" is missed by ${metres(misses[worst])}${hint}`);
  }
  return { move, warnings };
}

/** The move that brings points picked in one station onto the same points picked in another, near enough to refine. */
export function moveFromPairs(pairs: readonly PointPair[]): Pose {
  const spread = pairs.length > 1 ? spreadOf(pairs.map(({ from }) => from)) : null;
  if (!spread || spread.inPlan < LEAST_SPREAD)
    throw usage('pick at least two pairs of points, well apart when seen from above');
  const [level, free] = [fitRigid(pairs, true), fitRigid(pairs, false)];
  // Rough picks would tilt a level station, so a tilt must explain much more than they do.
  const tilts = spread.offLine > 3 * LEAST_SPREAD && linearOf(free)[8] > -0.5;
  return tilts && rmsOf(level, pairs) > 0.1 + 2 * rmsOf(free, pairs) ? free : level;
}

/** The smallest turn about the first scanner that lays the main walls along X and Y. */
export function squaringUp(stations: readonly { pose: Pose; footprint: Footprint }[]): Pose {
  let [cos, sin, total] = [0, 0, 0];
  for (const { pose, footprint } of stations) {
    const [x, y] = multiply(linearOf(pose), footprint.walls);
    // Walls that are square to each other agree in four times their angle.
    const [angle, area] = [4 * Math.atan2(y, x), Math.hypot(x, y)];
    [cos, sin, total] = [cos + area * Math.cos(angle), sin + area * Math.sin(angle), total + area];
  }
  if (Math.hypot(cos, sin) < Math.max(3, 0.2 * total)) throw usage('the site has no main walls to square up to');
  const [{ pose, footprint }] = stations;
  return motion([0, 0, -Math.atan2(sin, cos) / 4], [0, 0, 0], applyPose(pose, footprint.viewpoint));
}
