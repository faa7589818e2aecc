// The box that stands square to a site's walls, and just holds them.
import { centreOf, type Box } from '../../scan/box.ts';
import type { Points } from '../../scan/points.ts';
import { add, applyPose, IDENTITY_POSE, subtract, withAngles, type Pose, type Vector } from '../../scan/pose.ts';
import { vectorAt } from '../../registration/cloud/plan.ts';
import { FLAT, surfelsOf } from '../../registration/cloud/surfels.ts';
import { Voxels } from '../../registration/cloud/voxels.ts';
import { DEGREE } from '../../registration/pure/rigid.ts';

/** A flat piece of surface, in the project frame. */
export interface Facet {
  centre: Vector;
  normal: Vector;
  area: number;
}

/** Metres beyond the outer walls, the floor and the ceiling, so that the box cuts none of them in half. */
const MARGIN = 0.15;
const BIN = 0.25;
/** A wall has this share of the area of the largest that faces the same way. */
const WALL_SHARE = 0.1;
/** Where no wall closes a side, the box leaves out no more than this share of the surfaces. */
const OUTSIDE = 0.02;
const FEWEST_WALL_FACETS = 20;

/** About `most` facets of a station. `points` are offsets from `scanner`, along the project's axes. */
export function facetsOf(points: Points, scanner: Vector, most: number): Facet[] {
  const voxels = new Voxels();
  voxels.add(points, IDENTITY_POSE, 1);
  if (voxels.count === 0) return [];
  const { points: centres, normals, widths, kinds } = surfelsOf(voxels).surfels;
  const flat = [...kinds.keys()].filter((i) => kinds[i] & FLAT);
  const step = Math.ceil(flat.length / most);
  return flat
    .filter((_, at) => at % step === 0)
    .map((i) => ({
      centre: add(scanner, vectorAt(centres, i)),
      normal: vectorAt(normals, i),
      area: step * widths[i] ** 2,
    }));
}

/** Degrees from -45 to 45. Four times a wall's angle is the same for all four sides of a room. */
function headingOf(walls: Facet[]): number {
  const angles = walls.map(({ normal: [x, y] }) => 4 * Math.atan2(y, x));
  const around = (middle: number, degrees: number): { angle: number; weight: number } => {
    let [x, y] = [0, 0];
    angles.forEach((angle, at) => {
      const weight = walls[at].area * Math.max(0, Math.cos(angle - middle) - Math.cos(4 * degrees * DEGREE));
      x += weight * Math.cos(angle);
      y += weight * Math.sin(angle);
    });
    return { angle: Math.atan2(y, x), weight: Math.hypot(x, y) };
  };
  const starts = Array.from({ length: 30 }, (_, at) => around(12 * at * DEGREE, 5));
  const { angle } = starts.reduce((a, b) => (b.weight > a.weight ? b : a));
  return [4, 3, 2, 2].reduce((middle, degrees) => around(middle, degrees).angle, angle) / 4 / DEGREE;
}

/** How far the site reaches along an axis, forwards or backwards. */
function reachOf(facets: Facet[], axis: number, sign: number): number {
  const sorted = [...facets].sort((a, b) => sign * (b.centre[axis] - a.centre[axis]));
  const binOf = ({ centre }: Facet): number => Math.round(centre[axis] / BIN);
  const walls = sorted.filter(({ normal }) => Math.abs(normal[axis]) > 0.97);
  const areas = new Map<number, number>();
  for (const wall of walls) areas.set(binOf(wall), (areas.get(binOf(wall)) ?? 0) + wall.area);
  const least = WALL_SHARE * Math.max(...areas.values());
  const wall = walls.find((each) => (areas.get(binOf(each)) ?? 0) >= least);
  let spare = OUTSIDE * sorted.reduce((sum, { area }) => sum + area, 0);
  const bulk = sorted.find(({ area }) => (spare -= area) < 0) ?? sorted[0];
  return sign * (Math.max(sign * bulk.centre[axis], sign * (wall ?? bulk).centre[axis]) + MARGIN);
}

/** Null without walls. `within` limits it to the surfaces in a box. */
export function fitWalls(input: {
  facets: Facet[];
  within?: Box & { heading?: number };
}): (Box & { heading: number }) | null {
  const { within } = input;
  const turnBy = (degrees: number): Pose => withAngles(IDENTITY_POSE, [0, 0, degrees]);
  const intoBox = within && withAngles(IDENTITY_POSE, [0, 0, -(within.heading ?? 0)], centreOf(within));
  const facets = input.facets.filter(
    ({ centre }) =>
      !intoBox ||
      applyPose(intoBox, centre).every((value, axis) => value >= within.min[axis] && value <= within.max[axis]),
  );
  const walls = facets.filter(({ normal }) => Math.abs(normal[2]) < 0.2);
  if (walls.length < FEWEST_WALL_FACETS) return null;
  const heading = Number(headingOf(walls).toFixed(2)) + 0;
  const [origin, back] = [walls[0].centre, turnBy(-heading)];
  const square = facets.map(({ centre, normal, area }) => {
    return { centre: applyPose(back, subtract(centre, origin)), normal: applyPose(back, normal), area };
  });
  const [min, max] = [-1, 1].map((sign) => [0, 1, 2].map((axis) => reachOf(square, axis, sign)) as Vector);
  const middle = centreOf({ min, max });
  const shift = subtract(add(origin, applyPose(turnBy(heading), middle)), middle);
  return { min: add(min, shift), max: add(max, shift), heading };
}
