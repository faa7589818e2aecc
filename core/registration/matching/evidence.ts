// What speaks for and against a placement. Overlap proves little, since rooms are alike. Empty space proves more.
import type { Cloud } from '../cloud/cloud.ts';
import { isLevel } from '../cloud/plan.ts';
import { FLAT, STRUCTURE } from '../cloud/surfels.ts';
import { eigen } from '../pure/linear.ts';
import { viewsOf, type Placed, type View } from './view.ts';

/** Areas in square metres, summed over both stations. */
export interface Evidence {
  /** On which both agree. Level surfaces count for a fifth. */
  agreement: number;
  /** The part of that which is neither floor nor wall. */
  detail: number;
  /** That one station saw and the other looked through, without what may be a passer-by. */
  conflict: number;
  /** That holds the weakest direction. */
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
    overlap: sum('overlap'),
  };
}

/**
 * The conflict, against what a true placement may have. Doors swing and cars leave, but then other things agree:
 * where only walls and floors do, a single table out of place shows another room.
 */
const doubtOf = ({ agreement, detail, conflict }: Evidence): number =>
  conflict / (0.25 + 0.002 * agreement + 0.15 * detail);

export const scoreOf = (evidence: Evidence): number =>
  (evidence.agreement + 3 * evidence.detail) / (1 + doubtOf(evidence) ** 2);

export const isConsistent = (evidence: Evidence): boolean => doubtOf(evidence) < 1;

/** Enough to place a station by, if nothing speaks against it. */
export const isSufficient = ({ agreement, support, overlap }: Evidence): boolean =>
  agreement > 5 && support > 0.25 && overlap > 0.08;

/** So much that no rival is to be expected. */
export const isFirm = (evidence: Evidence): boolean =>
  doubtOf(evidence) < 0.5 && evidence.overlap > 0.25 && evidence.support > 4 && evidence.detail > 4;

/** The most conflicting probes that are worth sorting into objects. */
const MOST_CONFLICTS = 500;
const PERSON_HEIGHT = 2.1;

/** How much an object that was looked through speaks against a placement: a stray point or a person hardly does. */
function gravity({ points, probes }: Cloud, members: readonly number[]): number {
  const extent = (x: number, y: number, z: number): { length: number; end: number } => {
    const along = members.map(
      (n) => x * points[3 * probes[n]] + y * points[3 * probes[n] + 1] + z * points[3 * probes[n] + 2],
    );
    return { length: Math.max(...along) - Math.min(...along), end: Math.max(...along) };
  };
  if (members.length < 3) return 0;
  const { length: height, end: top } = extent(0, 0, 1);
  // A person reaches the scanner's height, though the legs may be hidden.
  if (height > PERSON_HEIGHT || (height < 0.9 && (top < -0.5 || top > 1))) return 1;
  const d = Math.SQRT1_2;
  const width = Math.max(...[extent(1, 0, 0), extent(0, 1, 0), extent(d, d, 0), extent(d, -d, 0)].map((e) => e.length));
  return Math.max(0.01, Math.min(1, (width - 0.6) / 0.3));
}

/** The area that the view's target looked through, and how much of it counts. */
function conflictsOf(view: View): { area: number; grave: number; near: number } {
  const { points, probes, areas, widths, kinds } = view.source;
  const through: number[] = [];
  let near = 0;
  for (let n = 0; n < probes.length; n++) {
    view.moveTo(probes[n]);
    const clearance = view.clearance();
    if (clearance > 0.05 + 0.4 * widths[probes[n]] + 0.005 * view.range) through.push(n);
    else if (clearance > -0.3 && view.facing > 0) near += areas[n];
  }
  const areaOf = (members: number[]): number =>
    members.reduce((sum, n) => sum + areas[n] * (kinds[probes[n]] & FLAT ? 1 : 0.4), 0);
  const area = areaOf(through);
  if (through.length > MOST_CONFLICTS) return { area, grave: area, near };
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
    grave += areaOf(members) * gravity(view.source, members);
  }
  return { area, grave, near };
}

/** A quick look at the range images, which spares most wrong candidates the rest. */
export function isHopeless(placed: Placed): boolean {
  const [b, a] = viewsOf(placed).map(conflictsOf);
  return a.grave + b.grave > 3 + 0.15 * (a.near + b.near);
}

export interface Weighed extends Evidence {
  strength: number;
  seenThrough: number;
}

export function weigh(placed: Placed): Weighed {
  const sums = { agreement: 0, detail: 0, conflict: 0, support: 0, overlap: 0, strength: 0, seenThrough: 0 };
  let [common, through] = [0, 0];
  for (const view of viewsOf(placed)) {
    const { source, target } = view;
    const { probes, areas } = source;
    const moments = new Float64Array(9);
    let [total, close, agreed] = [0, 0, 0];
    for (let n = 0; n < probes.length; n++) {
      const i = probes[n];
      const area = areas[n];
      total += area;
      view.moveTo(i);
      const j = view.facing > 0 && view.clearance() > -1 - 0.05 * view.range ? view.partner(0.05) : -1;
      if (j < 0 || Math.abs(view.gap) > 0.1) continue;
      close += area;
      if (Math.abs(view.gap) > 0.025 + 0.001 * view.range + source.roughness[i] || view.alike < 0.85) continue;
      const level = isLevel(view.nz);
      const weight = source.kinds[i] & target.kinds[j] & FLAT ? area : 0.4 * area;
      agreed += weight;
      sums.agreement += level ? weight / 5 : weight;
      if (!level && !((source.kinds[i] | target.kinds[j]) & STRUCTURE)) sums.detail += weight;
      // Each station's own normal has noise that would pass for support. Their product has none.
      for (let axis = 0; axis < 3; axis++) {
        const other = weight * target.normals[3 * j + axis];
        moments[axis] += view.nx * other;
        moments[3 + axis] += view.ny * other;
        moments[6 + axis] += view.nz * other;
      }
    }
    const symmetric = moments.map((value, at) => (value + moments[3 * (at % 3) + Math.floor(at / 3)]) / 2);
    const conflicts = conflictsOf(view);
    sums.support += Math.max(0, eigen(symmetric)[0].value);
    sums.conflict += conflicts.grave;
    sums.overlap += close / (2 * total || 1);
    common += agreed;
    through += conflicts.area;
  }
  return { ...sums, strength: (3 * sums.support) / (common || 1), seenThrough: through / (common + through || 1) };
}
