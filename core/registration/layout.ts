// The ways to a layout of the stations: from nothing or from the present poses, and then the joint adjustment.
import type { Job } from '../base/jobs/job.ts';
import { composePoses, IDENTITY_POSE, invertPose, type Pose } from '../scan/pose.ts';
import { joinGroups } from './matching/automatic.ts';
import { isConsistent, isSufficient, LENIENT, scoreOf, type Evidence } from './matching/evidence.ts';
import type { Match } from './matching/match.ts';
import type { Pair, Refusal } from './matching/merge.ts';
import type { Placed } from './matching/view.ts';
import { connected, pairKey } from './pure/links.ts';
import { distance, relativePose } from './pure/rigid.ts';
import { bonds, distinct, keyOf, lockedOf, nearPairs, NEIGHBOURS, numbersOf, placed, type Site } from './site.ts';

/** Poses of the clouds in the frames of their groups, which `ties` connect. */
export interface Layout {
  poses: Pose[];
  ties: Pair[];
  refusals: Map<number, Refusal>;
}

export const LEAST_OVERLAP = 0.03;
/** The first pass lets each link find its own best fit, which closes loops. The second starts from the joint result. */
const PASSES = [[0.08, 0.04, 0.02, 0.01, 0.004], [0.002]];
/** Points for each way of facing. A link that may be all that holds a station gets more in the last pass. */
const PICKS = { usual: 250, tie: 2000 };

export async function placeAutomatically(site: Site, job: Job): Promise<Layout> {
  const accepted = site.decided('accepted');
  const start = connected(numbersOf(site), [...accepted, ...bonds(lockedOf(site))]).map((members) => ({
    poses: new Map(
      members.map((at) => [
        at,
        at === members[0] ? IDENTITY_POSE : relativePose(site.present[members[0]], site.present[at]),
      ]),
    ),
    ties: accepted.filter(({ a }) => members.includes(a)),
  }));
  const names = site.stations.map(({ scan }) => scan.header.name);
  const { groups, refusals } = await joinGroups({ ...site, names }, start, job);
  const poses = new Map(groups.flatMap((group) => [...group.poses]));
  return {
    poses: site.present.map((pose, at) => poses.get(at) ?? pose),
    ties: groups.flatMap(({ ties }) => ties),
    refusals: new Map([...refusals].flatMap(([group, why]) => [...group.poses.keys()].map((at) => [at, why] as const))),
  };
}

/** Unlike a search, this has the present poses to go by, so a link may leave a direction free. */
export const holds = (evidence: Evidence): boolean =>
  isConsistent(evidence, LENIENT) && isSufficient({ ...evidence, support: Infinity });

/** Notes, for the stations of each pair that does not hold, the worst that was found. */
export function refusalsOf(pairs: readonly Pair[], found: readonly Evidence[]): Map<number, Refusal> {
  const refusals = new Map<number, Refusal>();
  for (const at of [...pairs.keys()].sort((p, q) => found[p].overlap - found[q].overlap)) {
    if (holds(found[at]) || found[at].overlap < LEAST_OVERLAP) continue;
    const { a, b } = pairs[at];
    const why = isConsistent(found[at], LENIENT) ? 'weak' : 'conflict';
    refusals.set(a, { why, other: b }).set(b, { why, other: a });
  }
  return refusals;
}

/**
 * Weighs these pairs where they stand. A station's nearest neighbours may all be behind a wall or on one tripod, so
 * stations that stay apart then try those further off.
 */
export async function weighNearby<Found extends Evidence>(
  site: Site,
  first: Pair[],
  rounds: number,
  weigh: (inputs: Placed[]) => Promise<Found[]>,
): Promise<{ pairs: Pair[]; found: Found[] }> {
  const all = numbersOf(site);
  const [pairs, found]: [Pair[], Found[]] = [[], []];
  const apart = ({ a, b }: Pair): number => distance(site.present[a].translation, site.present[b].translation);
  for (let round = 0, next = first; next.length > 0; round++) {
    pairs.push(...next);
    found.push(...(await weigh(next.map((pair) => placed(site, site.present, pair)))));
    if (round === rounds) break;
    const tried = new Set(pairs.map(keyOf));
    const groups = connected(
      all,
      pairs.filter((pair, at) => holds(found[at]) && !site.isRejected(pair)),
    );
    next = distinct(
      groups.slice(1).flatMap((members) => {
        const others = all.filter((at) => !members.includes(at));
        const untried = nearPairs(site.present, members, others, 3 * NEIGHBOURS).filter(
          (pair) => !tried.has(keyOf(pair)),
        );
        return untried.sort((p, q) => apart(p) - apart(q)).slice(0, NEIGHBOURS);
      }),
    );
  }
  return { pairs, found };
}

/** Lays the stations out along the best of the pairs' own fits. `bodies` stay as they are. */
export function layOut(site: Site, pairs: Pair[], matches: Match[], bodies: number[][]): Layout {
  const accepted = new Set(site.decided('accepted').map(keyOf));
  const poses = [...site.present];
  const bodyOf = new Map(
    connected(numbersOf(site), bodies.flatMap(bonds)).flatMap((body) => body.map((at) => [at, body])),
  );
  const ties: Pair[] = [];
  for (const at of [...pairs.keys()].sort((p, q) => scoreOf(matches[q], LENIENT) - scoreOf(matches[p], LENIENT))) {
    const { a, b } = pairs[at];
    const [first = [], second = []] = [bodyOf.get(a), bodyOf.get(b)];
    if (first === second || site.isRejected(pairs[at]) || !(holds(matches[at]) || accepted.has(pairKey(a, b))))
      continue;
    const move = composePoses(composePoses(poses[a], matches[at].pose), invertPose(poses[b]));
    for (const station of second) {
      poses[station] = composePoses(move, poses[station]);
      bodyOf.set(station, first);
    }
    first.push(...second);
    ties.push({ a, b });
  }
  return { poses, ties, refusals: refusalsOf(pairs, matches) };
}

export async function adjustJointly(
  site: Site,
  start: Layout,
  pairs: Pair[],
  leaders: number[],
  job: Job,
): Promise<Pose[]> {
  let { poses } = start;
  const ties = new Set(start.ties.map(keyOf));
  const free = pairs.filter((pair) => leaders[pair.a] !== leaders[pair.b] && !site.isRejected(pair));
  for (const [pass, slacks] of free.length > 0 ? PASSES.entries() : []) {
    const phase = job.phase('Adjusting', pass / PASSES.length, (pass + 1) / PASSES.length);
    const inputs = free.map((pair) => {
      const most = slacks.length === 1 && ties.has(keyOf(pair)) ? PICKS.tie : PICKS.usual;
      return { ...placed(site, poses, pair), slacks, most };
    });
    const links = (await phase.all('registration.linearise', inputs)).map((link, at) => ({ ...free[at], ...link }));
    poses = await job.run('registration.adjust', { poses, leaders, links });
  }
  return poses;
}
