// What a registration finds, as plain JSON. Lengths are metres, and shares run from 0 to 1.
import type { Pose, Vector } from '../../scan/pose.ts';

/** `automatic` ignores the present poses, `refine` starts from them, and `check` only measures them. */
export type Mode = 'automatic' | 'refine' | 'check';

export interface LinkFigures {
  /** The share of the two stations' surfaces that lie within 10 cm of the other's. */
  overlap: number;
  /** Of the distances between flat common surfaces, sampled evenly over the directions that they face. */
  rms: number;
  within6mm: number;
  /** How well the weakest direction is held: 1 if all are alike, 0 if the stations can slide. */
  strength: number;
  /** Surface that the other station looked through, as a share of that and the common surface. */
  seenThrough: number;
}

export type Quality = 'good' | 'fair' | 'poor';

/** The user's word on two stations: they stand right to each other, or their overlap is not to be used. */
export interface Decision {
  a: number;
  b: number;
  decision: 'accepted' | 'rejected';
}

/** Two stations that overlap, by their ids, with `a < b`. */
export interface Link extends LinkFigures {
  a: number;
  b: number;
  quality: Quality;
  /** It holds its stations in one group. */
  joins: boolean;
  decision?: Decision['decision'];
  /** Takes b's stored coordinates to a's, as they stood when measured. The figures hold while that stays so. */
  relative: Pose;
}

/** Enough of a station to draw it from above under any pose. All in stored coordinates. */
export interface Footprint {
  viewpoint: Vector;
  /** Points of upright surfaces near the scanner's height, from the viewpoint: x, y, z, x ... in `unit`s. */
  outline: number[];
  unit: number;
  /** The direction that the main walls face, as long as their area in square metres. */
  walls: Vector;
}

export const pairKey = (a: number, b: number): string => (a < b ? `${a} ${b}` : `${b} ${a}`);

/** The sets that these pairs connect, the largest first. Ties, and the members of each, keep the order of `ids`. */
export function connected(ids: readonly number[], pairs: readonly { a: number; b: number }[]): number[][] {
  const sets = new Map(ids.map((id) => [id, [id]]));
  for (const { a, b } of pairs) {
    const [first, second] = [sets.get(a), sets.get(b)];
    if (!first || !second || first === second) continue;
    const [large, small] = first.length < second.length ? [second, first] : [first, second];
    for (const id of small) sets.set(id, large);
    large.push(...small);
  }
  const order = new Map(ids.map((id, at) => [id, at]));
  return [...new Set(sets.values())]
    .map((set) => set.sort((a, b) => (order.get(a) ?? 0) - (order.get(b) ?? 0)))
    .sort((a, b) => b.length - a.length);
}

/** Stations that share a frame: those that links join, and all that are locked. */
export function groupsOf(stations: readonly { id: number; locked?: boolean }[], links: readonly Link[]): number[][] {
  const locked = stations.filter((station) => station.locked);
  return connected(
    stations.map(({ id }) => id),
    [
      ...links.filter(({ joins, decision }) => (decision ? decision === 'accepted' : joins)),
      ...locked.map(({ id }) => ({ a: locked[0].id, b: id })),
    ],
  );
}

/** Where every raw station stands. Two that share any other place are two scans from one tripod. */
export const isAtOrigin = (scanner: Vector): boolean => Math.hypot(...scanner) < 0.01;
