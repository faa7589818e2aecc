// A line is split into straight runs. Each is fitted to all of its points, which averages their noise away, and corners
// lie where the fits meet: no scanner hits a corner itself.
import type { Line, Point } from './pure/drawing.ts';

interface Run {
  points: Point[];
  centre: Point;
  direction: Point;
}

const distance = (a: Point, b: Point): number => Math.hypot(a[0] - b[0], a[1] - b[1]);
const lengthOf = ({ points }: Run): number => distance(points[0], points[points.length - 1]);

const offsetFrom = ({ centre, direction }: Omit<Run, 'points'>, [x, y]: Point): number =>
  Math.abs((y - centre[1]) * direction[0] - (x - centre[0]) * direction[1]);

/** The mean of some points, and the direction in which they spread. */
export function fitLine(points: Point[]): Omit<Run, 'points'> {
  const [x0, y0] = [0, 1].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
  let [difference, product] = [0, 0];
  for (const [x, y] of points) {
    difference += (x - x0) ** 2 - (y - y0) ** 2;
    product += 2 * (x - x0) * (y - y0);
  }
  const angle = Math.atan2(product, difference) / 2;
  return { centre: [x0, y0], direction: [Math.cos(angle), Math.sin(angle)] };
}

/** A run shares its ends with its neighbours, so they count only where it has little else. */
const runOf = (points: Point[]): Run => ({ points, ...fitLine(points.length > 5 ? points.slice(1, -1) : points) });

/** Douglas and Peucker's splitting. */
function split(points: Point[], tolerance: number): Run[] {
  const runs: Run[] = [];
  for (const open = [points]; open.length > 0;) {
    const some = open.pop() ?? [];
    const [first, last] = [some[0], some[some.length - 1]];
    const [chord, length] = [fitLine([first, last]), distance(first, last)];
    const errors = some.map((point) => Math.max(offsetFrom(chord, point), distance(point, chord.centre) - length / 2));
    const worst = errors.reduce((found, error, at) => (error > errors[found] ? at : found), 0);
    if (errors[worst] <= tolerance || some.length < 3) runs.push(runOf(some));
    else open.push(some.slice(worst), some.slice(0, worst + 1));
  }
  return runs;
}

function joined(a: Run, b: Run, tolerance: number): Run | null {
  const run = runOf([...a.points, ...b.points.slice(1)]);
  const goesOn = lengthOf(run) >= Math.max(lengthOf(a), lengthOf(b));
  return goesOn && run.points.every((point) => offsetFrom(run, point) <= tolerance) ? run : null;
}

function crossing(a: Run, b: Run): Point {
  const [[ax, ay], [bx, by]] = [a.direction, b.direction];
  const step = ((b.centre[0] - a.centre[0]) * by - (b.centre[1] - a.centre[1]) * bx) / (ax * by - ay * bx);
  return [a.centre[0] + step * ax, a.centre[1] + step * ay];
}

function onto({ centre, direction: [dx, dy] }: Run, [x, y]: Point): Point {
  const step = (x - centre[0]) * dx + (y - centre[1]) * dy;
  return [centre[0] + step * dx, centre[1] + step * dy];
}

/** Whether all that lies between two long runs only cuts their corner. */
function isChamfered(before: Run, after: Run, longest: number): boolean {
  const [end, start] = [before.points[before.points.length - 1], after.points[0]];
  const [length, corner] = [distance(end, start), crossing(before, after)];
  if (length > longest || 2 * length > Math.min(lengthOf(before), lengthOf(after))) return false;
  const isSharp = Math.abs(before.direction[0] * after.direction[0] + before.direction[1] * after.direction[1]) < 0.7;
  return isSharp && Math.max(distance(corner, end), distance(corner, start)) < 1.5 * length;
}

function cornerOf(a: Run, b: Run, tolerance: number): Point {
  const [end, start] = [a.points[a.points.length - 1], b.points[0]];
  const corner = crossing(a, b);
  const reach = distance(end, start) + Math.min(4 * tolerance, lengthOf(a) / 2, lengthOf(b) / 2);
  if (Math.max(distance(corner, end), distance(corner, start)) <= 1.5 * reach) return corner;
  return lengthOf(a) > lengthOf(b) ? onto(a, end) : onto(b, start);
}

/** `chamfer` is the longest cut across a corner that can come of the spacing of the points. */
export function simplify({ points, closed }: Line, tolerance: number, chamfer: number): Line {
  const runs: Run[] = [];
  for (let run of split(closed ? [...points, points[0]] : points, tolerance)) {
    for (let longer; runs.length > 0 && (longer = joined(runs[runs.length - 1], run, tolerance)); runs.pop())
      run = longer;
    runs.push(run);
  }
  const first = closed && runs.length > 3 && joined(runs[runs.length - 1], runs[0], tolerance);
  if (first) runs.splice(0, runs.length, first, ...runs.slice(1, -1));

  const isRing = closed && runs.length > 2;
  const runAt = (at: number): Run | undefined => runs[isRing ? at % runs.length : at];
  const chamfers = new Set(
    runs.flatMap((before, at) => {
      const count = [1, 2, 3].find((between) => {
        const after = between + 2 < runs.length + Number(!isRing) && runAt(at + between + 1);
        return after && isChamfered(before, after, chamfer);
      });
      return Array.from({ length: count ?? 0 }, (_, n) => runAt(at + n + 1));
    }),
  );
  const rest = runs.filter((run) => !chamfers.has(run));
  const kept = rest.length > (isRing ? 2 : 0) ? rest : runs;
  const last = kept[kept.length - 1];
  const corners = kept.slice(1).map((run, at) => cornerOf(kept[at], run, tolerance));
  if (isRing) return { closed, points: [cornerOf(last, kept[0], tolerance), ...corners] };
  return {
    closed: false,
    points: [onto(kept[0], kept[0].points[0]), ...corners, onto(last, last.points[last.points.length - 1])],
  };
}
