// The planes among the points around a click, and the edges and corners where they meet. The click is the origin.
import { cross, dot, subtract, type Vector } from '../../scan/pose.ts';
import { quantile } from '../../scan/quantile.ts';
import { eigen, solve } from '../../registration/pure/linear.ts';
import { distance, meanOf, scaled } from '../../registration/pure/rigid.ts';
import type { Fit, Snap } from '../measuring/measurement.ts';
import { along, squareTo, unit } from '../measuring/path.ts';

export type Fitted = Omit<Fit, 'picked'> & { position: Vector };

interface Plane {
  normal: Vector;
  centre: Vector;
}

interface Patch extends Plane {
  members: Vector[];
  rms: number;
}

const MOST_PLANES = 6;
const TRIALS = 160;
/** Trials are scored on this many points. */
const JUDGES = 500;
const FEWEST_POINTS = 12;
/** Planes that meet at a smaller sine make no edge, and three that span less volume no corner. */
const LEAST_SINE = 0.3;
const LEAST_VOLUME = 0.25;
const LEAST_SHARE = 0.45;
// Shares of the neighbourhood's radius.
const TOLERANCE = 0.02;
const THINNEST_BAND = 0.002;
/** A plane must have points this near to a place that is snapped to. */
const SUPPORT = 0.4;
/** A plane that passes nearer to the scanner than this share of its range is a fan of rays, and no surface. */
const FAN = 0.012;

/** Always the same numbers from 0 to 1, so that the same click gives the same result. */
export function dice(): () => number {
  let state = 1;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

export function someOf<T>(all: T[], most: number, roll: () => number): T[] {
  return all.length <= most ? all : all.filter(() => roll() * all.length < most);
}

export const rmsOf = (values: number[]): number =>
  Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);

/** Three standard deviations, which outliers do not widen. */
export const bandOf = (residuals: number[]): number => 3 * 1.4826 * quantile(residuals.map(Math.abs), 0.5);

/** The factors of each row's terms that give its value best. */
export function leastSquares(rows: number[][], values: number[]): Float64Array {
  const normal = rows[0].map((_, i) => new Float64Array(i + 1));
  const right = new Float64Array(normal.length);
  rows.forEach((row, at) => {
    for (let i = 0; i < row.length; i++) {
      right[i] += row[i] * values[at];
      for (let j = 0; j <= i; j++) normal[i][j] += row[i] * row[j];
    }
  });
  return solve(normal, right);
}

const heightOver = ({ normal, centre }: Plane, point: Vector): number =>
  normal[0] * (point[0] - centre[0]) + normal[1] * (point[1] - centre[1]) + normal[2] * (point[2] - centre[2]);

/** With the standard deviation of the points across it, and along its narrow side. */
export function planeThrough(members: Vector[]): Patch & { width: number } {
  const centre = meanOf(members);
  const moments = new Float64Array(9);
  for (const member of members) {
    const offset = subtract(member, centre);
    for (let at = 0; at < 9; at++) moments[at] += offset[(at / 3) | 0] * offset[at % 3];
  }
  const axes = eigen(moments);
  const [rms, width] = axes.map(({ value }) => Math.sqrt(Math.abs(value) / members.length));
  return { normal: axes[0].vector as Vector, centre, members, rms, width };
}

const isFan = (plane: Plane, scanner: Vector | null): boolean =>
  !!scanner && Math.abs(heightOver(plane, scanner)) < FAN * Math.hypot(...scanner);

/** Of planes through three points that lie rather near each other, the one that most points lie close to. */
function likeliest(points: Vector[], tolerance: number, scanner: Vector | null, roll: () => number): Plane | undefined {
  const judges = someOf(points, JUDGES, roll);
  const any = (): Vector => points[Math.floor(roll() * points.length)];
  const beside = (point: Vector, choices: number): Vector =>
    Array.from({ length: choices }, any).reduce((a, b) => (distance(a, point) < distance(b, point) ? a : b));
  let [best, most]: [Plane | undefined, number] = [undefined, 0];
  for (let trial = 0; trial < TRIALS; trial++) {
    const centre = any();
    const [first, second] = [0, 1].map(() => subtract(beside(centre, 1 + (trial % 6)), centre));
    const plane = { centre, normal: unit(cross(first, second)) };
    if (isFan(plane, scanner)) continue;
    let score = 0;
    for (const judge of judges) score += Math.max(0, 1 - (heightOver(plane, judge) / tolerance) ** 2);
    if (score > most) [best, most] = [plane, score];
  }
  return best;
}

/** A strip of a pipe or a ball fits a plane too. A bowl that explains its residuals gives it away. */
function isCurved(patch: Patch, radius: number): boolean {
  const [across, down] = squareTo(patch.normal);
  const rows = patch.members.map((member) => {
    const [u, v] = [across, down].map((axis) => dot(subtract(member, patch.centre), axis) / radius);
    return [u * u, u * v, v * v, u, v, 1];
  });
  const heights = patch.members.map((member) => heightOver(patch, member));
  const bowl = leastSquares(rows, heights);
  const left = rmsOf(rows.map((row, at) => row.reduce((rest, term, k) => rest - term * bowl[k], heights[at])));
  // Six terms explain some of any few points.
  return left < Math.sqrt(0.72 - 6 / rows.length) * patch.rms && Math.abs(bowl[0] + bowl[2]) > 0.08 * radius;
}

function findPlanes(points: Vector[], radius: number, scanner: Vector | null): Patch[] {
  const [roll, tolerance] = [dice(), TOLERANCE * radius];
  const found: (Patch & { band: number })[] = [];
  const fewest = Math.max(FEWEST_POINTS, 0.02 * points.length);
  const within = (among: Vector[], plane: Plane, band: number): Vector[] =>
    among.filter((point) => Math.abs(heightOver(plane, point)) <= band);
  let rest = points;
  for (let round = 0; round < MOST_PLANES && rest.length >= fewest; round++) {
    const guess = likeliest(rest, tolerance, scanner, roll);
    if (!guess) break;
    let [patch, band] = [planeThrough(within(rest, guess, tolerance)), tolerance];
    for (let step = 0; step < 4; step++) {
      const heights = within(rest, patch, 1.5 * band).map((point) => heightOver(patch, point));
      band = Math.min(3 * tolerance, Math.max(THINNEST_BAND * radius, bandOf(heights)));
      patch = planeThrough(within(rest, patch, band));
    }
    // A band that keeps growing holds no surface.
    const isFlat =
      band < 3 * tolerance && patch.members.length >= fewest && patch.width > Math.max(6 * patch.rms, tolerance);
    // Far points that the plane happens to cut through would hide a curve at the click.
    const nearer = [...patch.members]
      .sort((a, b) => dot(a, a) - dot(b, b))
      .slice(0, Math.max(40, patch.members.length / 2));
    if (isFlat && !isCurved(patch, radius) && !isCurved(planeThrough(nearer), radius)) found.push({ ...patch, band });
    rest = rest.filter((point) => !(Math.abs(heightOver(patch, point)) <= 1.3 * band));
  }
  // Points along an edge could belong to either side, and would pull both toward each other.
  return found.flatMap((patch) => {
    const others = found.filter((other) => Math.hypot(...cross(other.normal, patch.normal)) > LEAST_SINE);
    const members = patch.members.filter((point) =>
      others.every((other) => Math.abs(heightOver(other, point)) > 1.3 * other.band),
    );
    const own = members.length >= FEWEST_POINTS && planeThrough(members);
    return own && own.width > 4 * own.rms && !isFan(own, scanner) ? own : [];
  });
}

/** The place nearest to the origin that lies on all of one, two or three planes. */
function meetingOf(planes: Plane[]): Pick<Fitted, 'shape' | 'position' | 'directions'> | null {
  const [a, b, c] = planes.map(({ normal }) => normal);
  const levels = planes.map(({ normal, centre }) => dot(normal, centre));
  if (!b) return { shape: 'plane', position: scaled(a, levels[0]), directions: [a] };
  const third = c ?? unit(cross(a, b));
  const edges = [cross(b, third), cross(third, a), cross(a, b)];
  const volume = dot(a, edges[0]);
  if (!(Math.abs(volume) > (c ? LEAST_VOLUME : LEAST_SINE))) return null;
  const position = levels.reduce<Vector>((sum, level, at) => along(sum, edges[at], level / volume), [0, 0, 0]);
  return c
    ? { shape: 'corner', position, directions: edges.map(unit) }
    : { shape: 'edge', position, directions: [third] };
}

/** `points` are those within `radius`. An edge or a corner counts within `reach`. */
export function fitPlanes(
  points: Vector[],
  radius: number,
  snap: Snap,
  reach: number,
  scanner: Vector | null,
): Fitted | null {
  const groups = findPlanes(points, radius, scanner)
    .reduce<Patch[][]>((all, patch) => [...all, ...all.map((group) => [...group, patch])], [[]])
    .filter(({ length }) => length >= 1 && length <= 3);
  /** Of the points around a place, the share that lies on some planes. In clutter a few always do. */
  const shareOn = (planes: Patch[], place: Vector): number => {
    const around = points.filter((point) => distance(point, place) < SUPPORT * radius);
    const isOn = (point: Vector): boolean =>
      planes.some((plane) => Math.abs(heightOver(plane, point)) <= 3 * plane.rms + THINNEST_BAND * radius);
    return around.filter(isOn).length / around.length;
  };
  const candidates = groups.flatMap((group) => {
    const met = meetingOf(group);
    if (!met || (snap !== 'auto' && met.shape !== snap)) return [];
    const count = group.reduce((sum, { members }) => sum + members.length, 0);
    const rms = Math.sqrt(group.reduce((sum, { members, rms }) => sum + members.length * rms ** 2, 0) / count);
    const away = Math.hypot(...met.position);
    const isNear = away <= (met.shape === 'plane' ? Math.max(4 * rms, TOLERANCE * radius) : reach);
    const isSeen = ({ members }: Patch): boolean =>
      members.some((member) => distance(member, met.position) < SUPPORT * radius);
    return isNear && group.every(isSeen) && shareOn(group, met.position) > LEAST_SHARE
      ? { fitted: { ...met, points: count, rms }, planes: group.length, away }
      : [];
  });
  return candidates.sort((a, b) => b.planes - a.planes || a.away - b.away)[0]?.fitted ?? null;
}
