// From the strokes of all stations to lines. The best stroke of each place becomes a knot, and absorbs those around it
// that run the same way: a wall that five stations saw is one row of knots. Each knot then takes its nearest neighbours.
import { readFileSync } from 'node:fs';
import type { TaskContext } from '../../base/jobs/task.ts';
import type { Line, Point } from './pure/drawing.ts';
import { fitLine, simplify } from './simplify.ts';
import { keyOf, Strokes, type Stroke } from './strokes.ts';

/** Strokes that fit in memory. Foliage can give more, and is then drawn more coarsely. */
const MOST_STROKES = 500_000;
/** Times the tolerance: lines closer than this are one. */
export const MERGING = 2.5;
/** Times that distance: the widest gap that is closed, and the farthest that a coarse line gives way to a fine one. */
const [BRIDGED, YIELDING] = [4, 3];
/** The cosine between strokes of one surface. */
const ALIKE = 0.5;

interface Knot extends Stroke {
  /** It came from bare points, so its direction has no sense. */
  bare: boolean;
  /** How far its strokes reach behind it and ahead, and its neighbours there. */
  reach: [number, number];
  links: [Knot | null, Knot | null];
}

/** Finds what lies within `side` of a place, and some more. */
function neighbourhood<Item extends Stroke>(items: Item[], side: number): (place: Stroke) => Item[] {
  const cells = new Map<number, Item[]>();
  for (const item of items) {
    const key = keyOf(Math.floor(item.x / side), Math.floor(item.y / side));
    if (!cells.get(key)?.push(item)) cells.set(key, [item]);
  }
  return ({ x, y }) => {
    const found: Item[] = [];
    for (let n = 0; n < 9; n++) {
      const key = keyOf(Math.floor(x / side) + (n % 3) - 1, Math.floor(y / side) + Math.floor(n / 3) - 1);
      for (const item of cells.get(key) ?? []) found.push(item);
    }
    return found;
  };
}

const along = (from: Stroke, to: Stroke): number => (to.x - from.x) * from.dx + (to.y - from.y) * from.dy;
const across = (from: Stroke, to: Stroke): number => Math.abs((to.y - from.y) * from.dx - (to.x - from.x) * from.dy);
const distance = (a: Stroke, b: Stroke): number => Math.hypot(a.x - b.x, a.y - b.y);

function knotsOf(strokes: Stroke[], radius: number, context: TaskContext): Knot[] {
  const near = neighbourhood(strokes, YIELDING * radius);
  const absorbed = new Set<Stroke>();
  const knots: Knot[] = [];
  for (const seed of strokes.sort((a, b) => b.weight - a.weight)) {
    if (absorbed.has(seed)) continue;
    context.throwIfCancelled();
    const around = near(seed);
    const length = Math.hypot(seed.dx, seed.dy);
    const bare = length === 0;
    const close = bare ? around.filter((other) => distance(seed, other) < 2 * radius) : [];
    const [dx, dy] = bare ? fitLine(close.map(({ x, y }) => [x, y])).direction : [seed.dx / length, seed.dy / length];
    const axis = { ...seed, dx, dy };
    const sum = { x: 0, y: 0, dx: 0, dy: 0, weight: 0 };
    const own: Stroke[] = [];
    for (const other of around) {
      const size = Math.hypot(other.dx, other.dy);
      const cosine = size === 0 || bare ? 1 : (dx * other.dx + dy * other.dy) / size;
      if (cosine < ALIKE || Math.abs(along(axis, other)) > radius) continue;
      const aside = across(axis, other);
      if (aside < Math.min(YIELDING * radius, Math.max(radius, other.coarseness / 2))) absorbed.add(other);
      if (aside >= radius) continue;
      own.push(other);
      sum.weight += other.weight;
      sum.x += other.weight * (other.x - seed.x);
      sum.y += other.weight * (other.y - seed.y);
      sum.dx += size && (other.weight * other.dx) / size;
      sum.dy += size && (other.weight * other.dy) / size;
    }
    const size = Math.hypot(sum.dx, sum.dy);
    const knot: Knot = {
      ...axis,
      ...(bare ? {} : { dx: sum.dx / size, dy: sum.dy / size }),
      x: seed.x + sum.x / sum.weight,
      y: seed.y + sum.y / sum.weight,
      bare,
      reach: [0, 0],
      links: [null, null],
    };
    for (const other of own)
      knot.reach = [Math.min(knot.reach[0], along(knot, other)), Math.max(knot.reach[1], along(knot, other))];
    knots.push(knot);
  }
  return knots;
}

/** Joins the ends of knots, the cheapest first. A step aside costs more than one ahead, so that lines keep their course. */
function link(knots: Knot[], radius: number): void {
  const near = neighbourhood(knots, BRIDGED * radius);
  const joins: { cost: number; a: Knot; endA: number; b: Knot; endB: number }[] = [];
  for (const a of knots) {
    for (const b of near(a)) {
      if ((a.x - b.x || a.y - b.y) >= 0 || distance(a, b) > BRIDGED * radius) continue;
      const [toB, toA] = [along(a, b), along(b, a)];
      const directed = !a.bare && !b.bare;
      const endA = Number((directed ? toB - toA : toB) > 0);
      const endB = directed ? 1 - endA : Number(toA > 0);
      const turn = (a.dx * b.dx + a.dy * b.dy) * (endA === endB ? -1 : 1);
      const aside = across(a, b) + across(b, a);
      // Neither back along a thin wall, nor over to a line beside this one.
      if (turn < -ALIKE || (turn > ALIKE && aside > 2 * radius + Math.abs(toB))) continue;
      joins.push({ cost: distance(a, b) + aside / 2 + radius * (1 - turn), a, endA, b, endB });
    }
  }
  for (const { a, endA, b, endB } of joins.sort((one, other) => one.cost - other.cost)) {
    if (!a.links[endA] && !b.links[endB]) [a.links[endA], b.links[endB]] = [b, a];
  }
}

function* chainsOf(knots: Knot[]): Generator<Line & { coarseness: number }> {
  const left = new Set(knots);
  const tip = ({ x, y, dx, dy, reach }: Knot, end: number): Point => [x + dx * reach[end], y + dy * reach[end]];
  // Open lines from their ends first; what remains then is rings.
  for (const first of [...knots.filter(({ links }) => links.includes(null)), ...knots]) {
    const chain: Knot[] = [];
    for (
      let knot: Knot | null | undefined = first;
      knot && left.delete(knot);
      knot = knot.links.find((next) => next && left.has(next))
    )
      chain.push(knot);
    if (chain.length < 2) continue;
    const points = chain.map(({ x, y }): Point => [x, y]);
    const [closed, last] = [!first.links.includes(null), chain[chain.length - 1]];
    const ends = [first, last].map((knot) => tip(knot, knot.links.indexOf(null)));
    const coarseness = chain.reduce((sum, knot) => sum + knot.coarseness, 0) / chain.length;
    yield { closed, coarseness, points: closed ? points : [ends[0], ...points, ends[1]] };
  }
}

export function trace(
  { paths, tolerance, radius }: { paths: string[]; tolerance: number; radius: number },
  context: TaskContext,
): Line[] {
  const strokes = new Strokes(radius / 2, true);
  for (const path of paths) {
    context.throwIfCancelled();
    strokes.addPacked(new Float64Array(new Uint8Array(readFileSync(path)).buffer));
    if (strokes.size <= MOST_STROKES) continue;
    context.warn('the section is too intricate for its tolerance, and is drawn more coarsely; a crop keeps the detail');
    return trace({ paths, tolerance: 2 * tolerance, radius: 2 * radius }, context);
  }
  const knots = knotsOf(strokes.all, radius, context);
  link(knots, radius);
  return [...chainsOf(knots)].map((chain) => simplify(chain, tolerance, BRIDGED * radius + 4 * chain.coarseness));
}
