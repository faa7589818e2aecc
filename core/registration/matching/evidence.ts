// What speaks for and against a placement. Overlap proves little, since rooms are alike. Empty space proves more.
import { dot, type Vector } from '../../scan/pose.ts';
import type { Cloud } from '../cloud/cloud.ts';
import { isLevel, vectorAt } from '../cloud/plan.ts';
import { FLAT, PLANE, SOLID, STRUCTURE } from '../cloud/surfels.ts';
import { Neighbours } from '../cloud/tree.ts';
import { eigen } from '../pure/linear.ts';
import { meanOf, scaled } from '../pure/rigid.ts';
import { setEffects, viewsOf, type Placed, type View } from './view.ts';

/** Areas in square metres, summed over both stations. */
export interface Evidence {
  /** On which both agree. Level surfaces count for a fifth. */
  agreement: number;
  /** The part of that which is neither floor nor wall. */
  detail: number;
  /** That one station saw and the other looked through, without what may be a passer-by. */
  conflict: number;
  /** That holds the weakest direction. Far surfaces have few points, and count for less. */
  support: number;
  /** The share of the two stations' surfaces that they have in common. */
  overlap: number;
}

export function sumOf(all: readonly Evidence[]): Evidence {
  const sum = (name: keyof Evidence): number => all.reduce((total, evidence) => total + evidence[name], 0);
  return {
    agreement: sum('agreement'),
    detail: sum('detail'),
    conflict: sum('conflict'),
    support: sum('support'),
    overlap: Math.max(0, ...all.map(({ overlap }) => overlap)),
  };
}

/** How hard a conflict is taken. */
export interface Standard {
  /** The conflict that each square metre of agreement excuses, and each of agreeing detail. */
  forAgreement: number;
  forDetail: number;
  /** How fast conflict lowers a score, and so puts a rival out of the running. */
  severity: number;
}

/** As if nothing but people had moved. Rooms with the same fittings then still differ by one cupboard. */
export const STRICT: Standard = { forAgreement: 0.002, forDetail: 0.03, severity: 2 };
/** Doors swing and cars leave. But then other things agree: where only walls and floors do, it is another room. */
export const LENIENT: Standard = { forAgreement: 0.002, forDetail: 0.2, severity: 0.5 };

/** The conflict, against the most that a true placement may have. */
const doubtOf = ({ agreement, detail, conflict }: Evidence, { forAgreement, forDetail }: Standard): number =>
  conflict / (0.25 + forAgreement * agreement + forDetail * detail);

/** Stricter than STRICT where the stations' best matches show a site without glass, leaves or stray points. */
export function standardFor(best: readonly Evidence[]): Standard {
  const doubts = best.map((evidence) => doubtOf(evidence, STRICT)).sort((a, b) => a - b);
  // In steps, so that one more match seldom changes it.
  const scale = Math.min(1, 2 ** Math.ceil(Math.log2(Math.max(0.1, 4 * (doubts[doubts.length >> 1] ?? 1)))));
  return { ...STRICT, forAgreement: scale * STRICT.forAgreement, forDetail: scale * STRICT.forDetail };
}

/** Walls fit in many places, but furniture hardly fits by chance, so even a little of it outweighs them. */
export function scoreOf(evidence: Evidence, standard: Standard): number {
  const { agreement, detail } = evidence;
  const bonus = 1 + (3 * detail) / (detail + 1 + 0.02 * agreement);
  return (agreement * bonus) / (1 + (standard.severity * doubtOf(evidence, standard)) ** 2);
}

export const isConsistent = (evidence: Evidence, standard: Standard): boolean => doubtOf(evidence, standard) < 1;

/** More than a dirty true placement would have. */
export const isRuledOut = (evidence: Evidence, standard: Standard): boolean => doubtOf(evidence, standard) > 2.5;

/** Enough to place a station by, if nothing speaks against it. One bare corner fits any other, so it is not. */
export const isSufficient = ({ agreement, detail, support, overlap }: Evidence): boolean =>
  agreement > 5 && support > (detail > 1 ? 0.15 : 0.5) && overlap > (detail > 10 ? 0.04 : 0.1);

/** So much that no rival is to be expected. */
export const isFirm = (evidence: Evidence): boolean =>
  doubtOf(evidence, STRICT) < 0.8 && evidence.overlap > 0.25 && evidence.support > 2 && evidence.detail > 4;

/** The most conflicting probes that are worth sorting into objects. */
const MOST_CONFLICTS = 500;
const FINE_WIDTH = 0.13;
/** Radians, and metres. */
const [COARSE, THIN] = [0.012, 0.1];
const GLANCE = 5;
const GLANCING = 0.25;
const PERSON_HEIGHT = 2.1;
const above = new Neighbours(1);

/** How much an object that was looked through speaks against a placement: a stray point or a person hardly does. */
function gravity(cloud: Cloud, members: readonly number[]): number {
  const { points, probes, kinds, floor } = cloud;
  const extent = (x: number, y: number, z: number): { length: number; end: number } => {
    const along = members.map(
      (n) => x * points[3 * probes[n]] + y * points[3 * probes[n] + 1] + z * points[3 * probes[n] + 2],
    );
    return { length: Math.max(...along) - Math.min(...along), end: Math.max(...along) };
  };
  const share = (kind: number): number => members.filter((n) => kinds[probes[n]] & kind).length / members.length;
  // A piece of wall where the other has a doorway, or of a cupboard seen through one, has a person's size too.
  if (members.length > 1 && share(SOLID) >= 0.5) return 1;
  if (members.length < 3) return 0;
  const { length: height, end: top } = extent(0, 0, 1);
  if (height > PERSON_HEIGHT) return 1;
  const [x, y] = meanOf(members.map((n) => vectorAt(points, probes[n])));
  // What stands on the floor and ends low is no person, unless only the legs were looked through.
  const goesOn = above.search(cloud, x, y, floor[0] + 1.45, 0.3) > 0 && !(kinds[above.found[0]] & SOLID);
  const isLow = top - floor[0] < 1.2 && top - height - floor[0] > -0.2 && !goesOn;
  if (isLow || (height < 0.9 && top - floor[0] > 2.4)) return 1;
  const d = Math.SQRT1_2;
  const width = Math.max(...[extent(1, 0, 0), extent(0, 1, 0), extent(d, d, 0), extent(d, -d, 0)].map((e) => e.length));
  // What has no planes may be two or three people together.
  return Math.max(0.01, Math.min(1, (width - (share(PLANE) < 0.25 ? 1.5 : 0.6)) / 0.3));
}

/** How far beyond a surfel the other station must have seen to have looked through it. */
const margin = (view: View, i: number): number => 0.05 + 0.4 * view.source.widths[i] + 0.005 * view.range;

/** A coarse scan misses pipes and railings, and seems to have looked through them. */
const fitsBetweenRays = ({ source, target, range }: View, i: number): boolean =>
  target.rayGap > COARSE && range * target.rayGap > THIN && !(source.kinds[i] & SOLID);

/** The area of the probes that were looked through, and how much of it counts. */
function conflictsOf(cloud: Cloud, through: number[]): { area: number; grave: number } {
  const { points, probes, areas, widths, kinds } = cloud;
  const areaOf = (members: number[]): number =>
    members.reduce((sum, n) => sum + areas[n] * (kinds[probes[n]] & FLAT ? 1 : 0.4), 0);
  const area = areaOf(through);
  if (through.length > MOST_CONFLICTS) return { area, grave: area };
  let grave = 0;
  while (through.length > 0) {
    const members = through.splice(-1);
    for (const n of members) {
      const i = 3 * probes[n];
      const reach = Math.max(0.36, 3 * widths[probes[n]], 1.5 * Math.sqrt(areas[n])) ** 2;
      for (let at = through.length - 1; at >= 0; at--) {
        const j = 3 * probes[through[at]];
        const square =
          (points[i] - points[j]) ** 2 + (points[i + 1] - points[j + 1]) ** 2 + (points[i + 2] - points[j + 2]) ** 2;
        if (square < reach) members.push(...through.splice(at, 1));
      }
    }
    grave += areaOf(members) * gravity(cloud, members);
  }
  return { area, grave };
}

/** A quick look at the range images, which spares most wrong candidates the rest. */
export function isHopeless(placed: Placed): boolean {
  let [through, near] = [0, 0];
  for (const view of viewsOf(placed)) {
    const { probes, areas } = view.source;
    for (let n = 0; n < probes.length; n += GLANCE) {
      view.moveTo(probes[n]);
      const clearance = view.clearance();
      if (clearance > 0.05 + margin(view, probes[n])) through += GLANCE * areas[n];
      else if (clearance > -0.3 && view.facing > 0) near += GLANCE * areas[n];
    }
  }
  return through > 8 + 0.1 * near;
}

function ownFacing({ points, normals }: Cloud, i: number): number {
  const point = vectorAt(points, i);
  return -dot(point, vectorAt(normals, i)) / Math.sqrt(dot(point, point));
}

export interface Weighed extends Evidence {
  strength: number;
  seenThrough: number;
}

const [own, other] = [new Float64Array(6), new Float64Array(6)];

/** The least that any shift by a metre, or turn by a radian about `centre`, moves the surfaces off each other. */
function weakestOf(moments: Float64Array, [x, y, z]: Vector): number {
  // prettier-ignore
  const about = [
    [1, 0, 0, 0, z, -y], [0, 1, 0, -z, 0, x], [0, 0, 1, y, -x, 0],
    [0, 0, 0, 1, 0, 0], [0, 0, 0, 0, 1, 0], [0, 0, 0, 0, 0, 1],
  ];
  const centred = moments.map((_, at) => {
    const [p, q] = [about[Math.floor(at / 6)], about[at % 6]];
    let sum = 0;
    for (let k = 0; k < 6; k++) for (let l = 0; l < 6; l++) sum += moments[6 * k + l] * (p[k] * q[l] + q[k] * p[l]);
    return sum / 2;
  });
  return Math.max(0, eigen(centred)[0].value);
}

export function weigh(placed: Placed): Weighed {
  const sums = { agreement: 0, detail: 0, conflict: 0, support: 0, overlap: 0, strength: 0, seenThrough: 0 };
  let [common, holding, through] = [0, 0, 0];
  for (const view of viewsOf(placed)) {
    const { source, target } = view;
    const { probes, areas } = source;
    const moments = new Float64Array(36);
    const centre: Vector = [0, 0, 0];
    const lookedThrough: number[] = [];
    let [total, close, held] = [0, 0, 0];
    for (let n = 0; n < probes.length; n++) {
      const i = probes[n];
      const area = areas[n];
      total += area;
      view.moveTo(i);
      const clearance = view.clearance();
      if (clearance > margin(view, i) && !fitsBetweenRays(view, i)) lookedThrough.push(n);
      const j = view.facing > 0 && clearance > -1 - 0.05 * view.range ? view.partner(0.05) : -1;
      if (j < 0 || Math.abs(view.gap) > 0.1) continue;
      close += area;
      if (Math.abs(view.gap) > 0.025 + 0.001 * view.range + source.roughness[i] || view.alike < 0.85) continue;
      const level = isLevel(view.nz);
      const weight = source.kinds[i] & target.kinds[j] & FLAT ? area : 0.4 * area;
      common += weight;
      sums.agreement += level ? weight / 5 : weight;
      // A wall that either sees at a glancing angle falls apart into what looks like detail.
      const plain = level || (source.kinds[i] | target.kinds[j]) & STRUCTURE;
      if (!plain && view.facing > GLANCING && ownFacing(source, i) > GLANCING) sums.detail += weight;
      // Each station's own normal has noise that would pass for support. Their product has none.
      const { x, y, z } = view;
      const hold = weight * Math.min(1, (FINE_WIDTH / Math.max(source.widths[i], target.widths[j])) ** 2);
      held += hold;
      setEffects(own, x, y, z, view.nx, view.ny, view.nz);
      setEffects(other, x, y, z, target.normals[3 * j], target.normals[3 * j + 1], target.normals[3 * j + 2]);
      for (let p = 0; p < 6; p++) for (let q = 0; q < 6; q++) moments[6 * p + q] += hold * own[p] * other[q];
      centre[0] += hold * x;
      centre[1] += hold * y;
      centre[2] += hold * z;
    }
    const conflicts = conflictsOf(source, lookedThrough);
    sums.support += weakestOf(moments, scaled(centre, 1 / (held || 1)));
    sums.conflict += conflicts.grave;
    sums.overlap += close / (2 * total || 1);
    holding += held;
    through += conflicts.area;
  }
  return { ...sums, strength: (3 * sums.support) / (holding || 1), seenThrough: through / (common + through || 1) };
}
