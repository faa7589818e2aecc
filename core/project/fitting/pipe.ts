// The cylinder that a click lies on. The click is the origin.
import { cross, dot, subtract, type Vector } from '../../scan/pose.ts';
import { quantile } from '../../scan/quantile.ts';
import { distance } from '../../registration/pure/rigid.ts';
import { along, squareTo, unit } from '../measuring/path.ts';
import { bandOf, dice, leastSquares, planeThrough, rmsOf, someOf, type Fitted } from './planes.ts';

interface Cylinder {
  centre: Vector;
  axis: Vector;
  radius: number;
}

const FEWEST_POINTS = 30;
const JUDGES = 500;
const SEEDS = 40;
const REFINED = 3;
/** A shorter arc says little about a radius. It is counted in sectors of 15 degrees. */
const SECTORS = 24;
const FEWEST_SECTORS = 6;
/** As a share of the radius. A square post is further from round than this. */
const ROUGHEST = 0.12;
/** Metres. More than this is not a scanner's noise. */
const NOISIEST = 0.015;

function offsetOf({ centre, axis, radius }: Cylinder, point: Vector): number {
  const [x, y, z] = [point[0] - centre[0], point[1] - centre[1], point[2] - centre[2]];
  const up = x * axis[0] + y * axis[1] + z * axis[2];
  return Math.sqrt(Math.max(0, x * x + y * y + z * z - up * up)) - radius;
}

/** The plane of the few points nearest to one. */
function tangentAt(point: Vector, points: Vector[]): ReturnType<typeof planeThrough> {
  const distances = points.map((other) => distance(other, point));
  const reach = quantile(distances, Math.min(0.3, Math.max(0.025, 10 / points.length)));
  return planeThrough(points.filter((_, at) => distances[at] <= reach));
}

/** The normals of a cylinder are square to its axis, and meet in it. */
function cylinderBetween(...[a, b]: { centre: Vector; normal: Vector }[]): Cylinder | [] {
  const square = cross(a.normal, b.normal);
  if (Math.hypot(...square) < 0.2) return [];
  const axis = unit(square);
  const sideways = cross(axis, b.normal);
  const depth = dot(subtract(b.centre, a.centre), sideways) / dot(a.normal, sideways);
  return { centre: along(a.centre, a.normal, depth), axis, radius: Math.abs(depth) };
}

/** One step of Gauss and Newton's method. */
function improved(cylinder: Cylinder, members: Vector[]): Cylinder {
  const { centre, axis, radius } = cylinder;
  const [across, down] = squareTo(axis);
  const rows = members.map((member) => {
    const offset = subtract(member, centre);
    const [u, v, up] = [dot(offset, across), dot(offset, down), dot(offset, axis)];
    const length = Math.sqrt(u * u + v * v);
    return [u / length, v / length, (up * u) / length, (up * v) / length, 1];
  });
  const step = leastSquares(
    rows,
    members.map((member) => offsetOf(cylinder, member)),
  );
  const moved = along(along(centre, across, step[0]), down, step[1]);
  const turned = unit(along(along(axis, across, step[2]), down, step[3]));
  return { centre: along(moved, turned, -dot(moved, turned)), axis: turned, radius: radius + step[4] };
}

function refined(guess: Cylinder, points: Vector[], tolerance: number): Fitted | [] {
  let [cylinder, band] = [guess, tolerance];
  const within = (limit: number): Vector[] => points.filter((point) => Math.abs(offsetOf(cylinder, point)) <= limit);
  const offsets = (members: Vector[]): number[] => members.map((member) => offsetOf(cylinder, member));
  for (let step = 0; step < 8; step++) {
    const members = within(band);
    if (members.length < FEWEST_POINTS) return [];
    cylinder = improved(cylinder, members);
    band = Math.max(0.002 * cylinder.radius, bandOf(offsets(within(1.5 * band))));
  }
  const { centre, axis, radius } = cylinder;
  const members = within(band);
  const rms = rmsOf(offsets(members));
  const isClicked = Math.abs(offsetOf(cylinder, [0, 0, 0])) <= 2 * band;
  if (members.length < FEWEST_POINTS || !(rms < ROUGHEST * radius) || !isClicked) return [];

  const [across, down] = squareTo(axis);
  const sectors = Array.from({ length: SECTORS }, (): number[] => []);
  for (const member of members) {
    const offset = subtract(member, centre);
    const turns = Math.atan2(dot(offset, down), dot(offset, across)) / (2 * Math.PI) + 1;
    sectors[Math.floor(turns * SECTORS) % SECTORS].push(offsetOf(cylinder, member));
  }
  const filled = sectors.filter(({ length }) => length >= Math.max(2, members.length / 50));
  // Noise averages out within a sector. The flat sides of a post or of a room's corner do not.
  const lumps = rmsOf(filled.map((sector) => sector.reduce((sum, offset) => sum + offset) / sector.length));
  const isRound = lumps < 0.015 * radius + (1.5 * rms) / Math.sqrt(members.length / filled.length);
  if (filled.length < FEWEST_SECTORS || !isRound || members.length < 0.6 * within(0.15 * radius).length) return [];
  return { shape: 'pipe', position: centre, directions: [axis], radius, points: members.length, rms };
}

/** `points` are those within `reach`. */
export function fitPipe(points: Vector[], reach: number): Fitted | null {
  if (points.length < FEWEST_POINTS) return null;
  const roll = dice();
  const [judges, neighbours] = [JUDGES, 3 * JUDGES].map((most) => someOf(points, most, roll));
  const nearer = [...neighbours].sort((a, b) => dot(a, a) - dot(b, b));
  const tangents = Array.from({ length: SEEDS }, () =>
    tangentAt(nearer[Math.floor(roll() ** 2 * nearer.length)], neighbours),
  );
  const tolerance = 0.03 * reach;
  const guesses = tangents
    .flatMap((a, at) => tangents.slice(at + 1).flatMap((b) => cylinderBetween(a, b)))
    .filter((guess) => guess.radius < 2 * reach && Math.abs(offsetOf(guess, [0, 0, 0])) < 2 * tolerance)
    .map((guess) => ({
      guess,
      score: judges.reduce((sum, judge) => sum + Math.max(0, 1 - (offsetOf(guess, judge) / tolerance) ** 2), 0),
    }))
    .sort((a, b) => b.score - a.score);
  const fits = guesses.slice(0, REFINED).flatMap(({ guess }) => refined(guess, points, tolerance));
  // Clutter can be round on the whole, but lies further from a cylinder than the scanner's noise explains.
  const noise = quantile(
    tangents.map(({ rms }) => rms),
    0.5,
  );
  return (
    fits
      .filter(({ rms, radius = 0 }) => rms < Math.min(2.5 * noise, NOISIEST) + 0.01 * radius)
      .sort((a, b) => b.points - a.points)[0] ?? null
  );
}
