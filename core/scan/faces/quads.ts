import { rangesOf, type GridPoints } from './points.ts';

/** When a face counts as bridging a jump in depth. */
export interface CutRule {
  /** Degrees between a face's normal and the ray to it. */
  maxAngle: number;
  /** Metres. */
  maxEdge?: number;
}

// A quad is the square between four neighbouring cells: a b above c d. One byte describes its two triangles.
export const KEPT_FIRST = 1;
export const KEPT_SECOND = 2;
export const KEPT_BOTH = KEPT_FIRST | KEPT_SECOND;
/** Shifts a `KEPT` bit to the bit which says that the triangle has its three points but is cut. */
export const CUT_SHIFT = 2;
/** The triangles are abc and bdc. Without this bit they are abd and adc. */
export const DIAGONAL_BC = 16;
/** The triangles face the scanner when their corners are taken in the opposite order. */
export const REVERSED = 32;

/** A face thinner than this share of its length has no direction worth the name. */
const THINNEST = 1e-5;
/** How many quads to each side have a say in which way the grid runs at a place. */
const VOTE_REACH = 3;
/** With this many cells around it, and a `handedness`, a rectangle gets the quads that the whole grid would. */
export const QUAD_MARGIN = VOTE_REACH + 1;
/** One line of quads that runs backwards is a fold. More votes than it can cast mean that the grid has turned. */
const FOLD_VOTES = 2 * (2 * VOTE_REACH + 1);

/** Judges a triangle of cells: 1 if it faces the scanner, -1 if it faces away, 0 if the rule cuts it. */
export type Facing = (a: number, b: number, c: number) => number;

/** `sides` receives the vectors ab and ac of each triangle that is not cut, and then their cross product. */
export function facingOf({ x, y, z, viewpoint = [0, 0, 0] }: GridPoints, rule: CutRule, sides?: Float64Array): Facing {
  const [ox, oy, oz] = viewpoint;
  const leastCosine = Math.max(1e-6, Math.cos((rule.maxAngle * Math.PI) / 180)) ** 2;
  const longestAllowed = (rule.maxEdge ?? Infinity) ** 2;
  return (a, b, c) => {
    const ux = x[b] - x[a];
    const uy = y[b] - y[a];
    const uz = z[b] - z[a];
    const vx = x[c] - x[a];
    const vy = y[c] - y[a];
    const vz = z[c] - z[a];
    const nx = uy * vz - uz * vy;
    const ny = uz * vx - ux * vz;
    const nz = ux * vy - uy * vx;
    const normal = nx * nx + ny * ny + nz * nz;
    const uu = ux * ux + uy * uy + uz * uz;
    const vv = vx * vx + vy * vy + vz * vz;
    const ww = uu + vv - 2 * (ux * vx + uy * vy + uz * vz);
    const longest = uu > vv ? (uu > ww ? uu : ww) : vv > ww ? vv : ww;
    if (longest > longestAllowed || normal <= THINNEST * THINNEST * longest * longest) return 0;
    const rx = x[a] - ox + (ux + vx) * (1 / 3);
    const ry = y[a] - oy + (uy + vy) * (1 / 3);
    const rz = z[a] - oz + (uz + vz) * (1 / 3);
    const along = nx * rx + ny * ry + nz * rz;
    if (!(along * along > leastCosine * normal * (rx * rx + ry * ry + rz * rz))) return 0;
    if (sides !== undefined) {
      sides[0] = ux;
      sides[1] = uy;
      sides[2] = uz;
      sides[3] = vx;
      sides[4] = vy;
      sides[5] = vz;
      sides[6] = nx;
      sides[7] = ny;
      sides[8] = nz;
    }
    return along < 0 ? 1 : -1;
  };
}

/** For each quad, the sum of the facings of the triangles around it. */
function votesAround(facings: Int8Array, width: number, height: number): Int8Array {
  const across = new Int8Array(width * height);
  for (let start = 0; start < across.length; start += width) {
    for (let column = -VOTE_REACH, sum = 0; column < width; column++) {
      const enters = 2 * (start + column + VOTE_REACH);
      const leaves = 2 * (start + column - VOTE_REACH - 1);
      if (column + VOTE_REACH < width) sum += facings[enters] + facings[enters + 1];
      if (column > VOTE_REACH) sum -= facings[leaves] + facings[leaves + 1];
      if (column >= 0) across[start + column] = sum;
    }
  }
  const votes = new Int8Array(across.length);
  const reach = VOTE_REACH * width;
  for (let at = 0; at < width; at++) for (let i = at; i <= at + reach; i += width) votes[at] += across[i] ?? 0;
  for (let at = width; at < votes.length; at++) {
    const enters = at + reach < votes.length ? across[at + reach] : 0;
    votes[at] = votes[at - width] + enters - (at >= reach + width ? across[at - reach - width] : 0);
  }
  return votes;
}

/**
 * One byte a cell, for the quad whose corner `a` it is; 0 in the last row and column. A triangle that faces the other
 * way than those around it is a fold, as where two half-scans overlap, and is cut whatever the rule. `handedness` is
 * the facing of most of the grid's triangles abd: by default, that of most of these.
 */
export function gridQuads(points: GridPoints, rule: CutRule, handedness?: 1 | -1): Uint8Array {
  const { width, height, valid } = points;
  const facing = facingOf(points, rule);
  const ranges = rangesOf(points);
  const quads = new Uint8Array(width * height);
  const facings = new Int8Array(2 * quads.length);
  let balance = 0;
  let counted = 0;
  for (let row = 0; row < height - 1; row++) {
    for (let a = row * width, end = a + width - 1; a < end; a++) {
      const b = a + 1;
      const c = a + width;
      const d = c + 1;
      const hasA = valid[a] !== 0;
      const hasB = valid[b] !== 0;
      const hasC = valid[c] !== 0;
      const hasD = valid[d] !== 0;
      const bc = hasB && hasC && !(hasA && hasD && Math.abs(ranges[a] - ranges[d]) <= Math.abs(ranges[b] - ranges[c]));
      const hasFirst = bc ? hasA : hasA && hasB && hasD;
      const hasSecond = bc ? hasD : hasA && hasD && hasC;
      const first = hasFirst ? facing(a, b, bc ? c : d) : 0;
      const second = hasSecond ? facing(bc ? b : a, d, c) : 0;
      quads[a] = (bc ? DIAGONAL_BC : 0) | (hasFirst ? KEPT_FIRST : 0) | (hasSecond ? KEPT_SECOND : 0);
      facings[2 * a] = first;
      facings[2 * a + 1] = second;
      balance += first + second;
      counted += (first & 1) + (second & 1);
    }
  }
  const usual = handedness ?? (balance < 0 ? -1 : 1);
  const votes = counted - usual * balance > 2 * FOLD_VOTES ? votesAround(facings, width, height) : null;
  for (let a = 0; a < quads.length; a++) {
    const wanted = votes !== null && votes[a] * usual < -FOLD_VOTES ? -usual : usual;
    const kept = (facings[2 * a] === wanted ? KEPT_FIRST : 0) | (facings[2 * a + 1] === wanted ? KEPT_SECOND : 0);
    const cut = quads[a] & KEPT_BOTH & ~kept;
    quads[a] = (quads[a] & DIAGONAL_BC) | kept | (cut << CUT_SHIFT) | (wanted < 0 ? REVERSED : 0);
  }
  return quads;
}
