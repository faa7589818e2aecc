// The stations of one run, read and numbered, and the pairs among them.
import { locate } from '../base/errors.ts';
import type { Job } from '../base/jobs/job.ts';
import { threadCount } from '../base/jobs/pool.ts';
import { partMemory, partsOf } from '../scan/parts.ts';
import { composePoses, invertPose, type Pose } from '../scan/pose.ts';
import { placeOf, type Scan } from '../scan/scan.ts';
import { viewpointOf } from '../scan/viewpoint-search/search.ts';
import type { Cloud, Prepared } from './cloud/cloud.ts';
import type { Pair } from './matching/merge.ts';
import type { Placed } from './matching/view.ts';
import { pairKey, type Decision } from './pure/links.ts';
import { distance, relativePose } from './pure/rigid.ts';

export interface Station {
  id: number;
  /** With its present pose. */
  scan: Scan;
  /** It stays where it is. Locked stations are taken to stand right to each other. */
  locked?: boolean;
}

/** Stations are numbered here by their digests, not as given. */
export interface Site {
  stations: (Station & Prepared & { given: number })[];
  clouds: Cloud[];
  /** From each cloud to the project, as the poses stand. */
  present: Pose[];
  decided(decision: Decision['decision']): Pair[];
  isRejected(pair: Pair): boolean;
}

export const NEIGHBOURS = 6;
const FARTHEST = 100;
const PREPARING_MEMORY = 48 << 20;

export async function readSite(stations: readonly Station[], decisions: readonly Decision[], job: Job): Promise<Site> {
  let done = 0;
  const read = async (station: Station, given: number): Promise<Site['stations'][number]> => {
    const { scan } = station;
    const quiet = job.phase('Reading', 0, 0).about(placeOf(scan));
    try {
      const parts = await partsOf(scan, quiet);
      const input = { parts, pose: scan.header.pose, viewpoint: (await viewpointOf(scan, quiet)).position };
      const result = await quiet.run('registration.prepare', input, PREPARING_MEMORY + partMemory(parts));
      job.progress(++done / stations.length);
      return { ...station, ...result, given };
    } catch (error) {
      throw locate(error, placeOf(scan));
    }
  };
  // A few at a time, so that each file is still in the system's cache when its points are read.
  const prepared: Site['stations'] = [];
  const waiting = stations.entries();
  const reader = async (): Promise<void> => {
    for (const [given, station] of waiting) prepared[given] = await read(station, given);
  };
  await Promise.all(Array.from({ length: threadCount() + 1 }, reader));
  prepared.sort((p, q) => (p.digest === q.digest ? 0 : p.digest < q.digest ? -1 : 1));
  const numbers = new Map(prepared.map(({ id }, at) => [id, at]));
  const decided = (wanted: Decision['decision']): Pair[] =>
    decisions.flatMap(({ a, b, decision }) => {
      const [p, q] = [numbers.get(a), numbers.get(b)];
      return decision === wanted && p !== undefined && q !== undefined ? [pairOf(p, q)] : [];
    });
  const rejected = new Set(decided('rejected').map(keyOf));
  return {
    stations: prepared,
    clouds: prepared.map(({ cloud }) => cloud),
    present: prepared.map(({ scan, frame }) => composePoses(scan.header.pose, invertPose(frame))),
    decided,
    isRejected: (pair) => rejected.has(keyOf(pair)),
  };
}

export const pairOf = (p: number, q: number): Pair => ({ a: Math.min(p, q), b: Math.max(p, q) });

export const keyOf = ({ a, b }: Pair): string => pairKey(a, b);

export const distinct = (pairs: readonly Pair[]): Pair[] =>
  [...new Map(pairs.map(({ a, b }) => [pairKey(a, b), { a, b }])).values()].sort((p, q) => p.a - q.a || p.b - q.b);

export const numbersOf = ({ stations }: Site): number[] => [...stations.keys()];

export const placed = ({ clouds }: Site, poses: readonly Pose[], { a, b }: Pair): Placed => ({
  a: clouds[a],
  b: clouds[b],
  pose: relativePose(poses[a], poses[b]),
});

/** Each of `stations` with the nearest of `others`. */
export function nearPairs(
  poses: readonly Pose[],
  stations: readonly number[],
  others = stations,
  most = NEIGHBOURS,
): Pair[] {
  return stations.flatMap((own) =>
    others
      .map((other) => ({ other, apart: distance(poses[own].translation, poses[other].translation) }))
      .filter(({ other, apart }) => other !== own && apart < FARTHEST)
      .sort((p, q) => p.apart - q.apart)
      .slice(0, most)
      .map(({ other }) => pairOf(own, other)),
  );
}

/** Pairs that make one group of these stations. */
export const bonds = (stations: readonly number[]): Pair[] =>
  stations.slice(1).map((other) => pairOf(stations[0], other));

export const lockedOf = (site: Site): number[] => numbersOf(site).filter((at) => site.stations[at].locked);
