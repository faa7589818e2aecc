import type { Job } from '../base/jobs/job.ts';
import { composePoses, invertPose, type Pose } from '../scan/pose.ts';
import {
  adjustJointly,
  holds,
  layOut,
  LEAST_OVERLAP,
  placeAutomatically,
  refusalsOf,
  weighNearby,
  type Layout,
} from './layout.ts';
import { isConsistent, LENIENT, type Evidence } from './matching/evidence.ts';
import type { Pair, Refusal } from './matching/merge.ts';
import { connected, groupsOf } from './pure/links.ts';
import type { Decision, Footprint, Link, LinkFigures, Mode, Quality } from './pure/links.ts';
import { movedPose, poseGap, relativePose } from './pure/rigid.ts';
import {
  bonds,
  distinct,
  keyOf,
  lockedOf,
  nearPairs,
  numbersOf,
  placed,
  readSite,
  type Site,
  type Station,
} from './site.ts';

export type { Station };

export interface Request {
  mode: Mode;
  decisions?: readonly Decision[];
  /** For `refine`: these stations move as one body, against the others, which stay. Only links between the two are given. */
  moving?: readonly number[];
}

export interface PlacedStation {
  id: number;
  /** The scan's own pose object if it did not move. */
  pose: Pose;
  /** From 1, the largest first. */
  group: number;
  /** Why it is not in group 1, or why a moving station joined no other, as a clause in lower case. */
  reason?: string;
  footprint: Footprint;
}

export interface Registration {
  /** In the order given. */
  stations: PlacedStation[];
  links: Link[];
}

/** What a run has found, by the numbers of its site. */
interface Outcome extends Omit<Layout, 'poses'> {
  /** Of the scans. */
  poses: Pose[];
  pairs: Pair[];
  measured: (Evidence & LinkFigures)[];
}

const FEWEST_PROBES = 100;
/** How often stations that stay apart try further neighbours. */
const FURTHER_ROUNDS = 3;

const decidedPairs = (site: Site): Pair[] => [...site.decided('accepted'), ...site.decided('rejected')];

async function check(site: Site, job: Job): Promise<Outcome> {
  const near = distinct([...nearPairs(site.present, numbersOf(site)), ...decidedPairs(site)]);
  const phase = job.phase('Measuring', 0, 1);
  const { pairs, found } = await weighNearby(site, near, FURTHER_ROUNDS, (inputs) =>
    phase.all('registration.measure', inputs),
  );
  const poses = site.stations.map(({ scan }) => scan.header.pose);
  return { poses, pairs, measured: found, ties: [], refusals: refusalsOf(pairs, found) };
}

/** The scans' poses, with each group put back where its first fixed station, or else its first, stands now. */
function posesIn({ stations, present }: Site, layout: Layout, groups: number[][], fixed: number[]): Pose[] {
  const poses = stations.map(({ scan }) => scan.header.pose);
  for (const members of groups) {
    const held = members.filter((at) => fixed.includes(at));
    const [anchor] = (held.length > 0 ? held : [...members]).sort((p, q) => stations[p].given - stations[q].given);
    for (const at of members.filter((other) => other !== anchor && !held.includes(other))) {
      const there = composePoses(present[anchor], relativePose(layout.poses[anchor], layout.poses[at]));
      const { shift, angle } = poseGap(there, present[at]);
      if (shift > 1e-7 || angle > 1e-9) poses[at] = movedPose(there, stations[at].frame);
    }
  }
  return poses;
}

async function place(site: Site, mode: Mode, moving: number[] | null, job: Job): Promise<Outcome> {
  const all = numbersOf(site);
  const fixed = moving ? all.filter((at) => !moving.includes(at)) : lockedOf(site);
  const pairsAmong = (members: number[], poses: Pose[], more: Pair[]): Pair[] => {
    const own = members.filter((at) => moving?.includes(at) ?? true);
    const others = members.filter((at) => !moving?.includes(at));
    const named = more.filter(
      ({ a, b }) => (own.includes(a) && others.includes(b)) || (own.includes(b) && others.includes(a)),
    );
    return distinct([...nearPairs(poses, own, others), ...named]);
  };

  const matching = job.phase('Matching', 0, 0.6);
  const nearby = async (): Promise<Layout> => {
    const near = pairsAmong(all, site.present, decidedPairs(site));
    const { pairs, found } = await weighNearby(site, near, moving ? 0 : FURTHER_ROUNDS, (inputs) =>
      matching.all('registration.refine', inputs),
    );
    return layOut(site, pairs, found, [fixed, moving ?? []]);
  };
  const layout = mode === 'automatic' ? await placeAutomatically(site, matching) : await nearby();
  const named = [...layout.ties, ...decidedPairs(site)];
  const groups = connected(all, [...layout.ties, ...bonds(fixed), ...bonds(moving ?? [])]);
  const within = groups.flatMap((members) => pairsAmong(members, layout.poses, named));

  const leaders = all.map((at) => (fixed.includes(at) ? -1 : (moving?.[0] ?? at)));
  for (const members of groups) if (!members.some((at) => fixed.includes(at))) leaders[members[0]] = -1;
  layout.poses = await adjustJointly(site, layout, within, leaders, job.phase('Adjusting', 0.6, 0.87));
  const poses = posesIn(site, layout, groups, fixed);

  // After a refinement the groups still stand somehow to each other, and the user may accept that.
  const standing =
    mode === 'automatic'
      ? layout.poses
      : poses.map((pose, at) => composePoses(pose, invertPose(site.stations[at].frame)));
  const pairs = mode === 'automatic' ? within : pairsAmong(all, standing, named);
  const inputs = pairs.map((pair) => placed(site, standing, pair));
  return {
    ...layout,
    poses,
    pairs,
    measured: await job.phase('Measuring', 0.87, 1).all('registration.measure', inputs),
  };
}

function qualityOf(figures: LinkFigures & Evidence): Quality {
  if (!isConsistent(figures, LENIENT) || figures.rms > 0.025 || figures.within6mm === 0) return 'poor';
  return figures.rms <= 0.01 && figures.overlap >= 0.1 && figures.strength >= 0.05 ? 'good' : 'fair';
}

function reasonOf(site: Site, station: number, refusal: Refusal | undefined, mode: Mode): string {
  if (site.clouds[station].probes.length < FEWEST_PROBES) {
    return 'it has too few surfaces between 0.5 m and 480 m from the scanner (are its coordinates in metres?)';
  }
  if (!refusal || refusal.why === 'nothing') {
    return mode === 'automatic' ? 'it matches no other group' : 'where it stands, it overlaps no other group';
  }
  const other = `"${site.stations[refusal.other].scan.header.name}"`;
  return {
    ambiguous: `it fits ${other} in more than one way`,
    contested: `another station fits the same place beside ${other} as well, or it fits elsewhere too`,
    conflict: `${mode === 'automatic' ? 'at its best fit' : 'where it stands'}, it and ${other} see through each other's surfaces`,
    weak: `it shares too little with ${other} to be sure`,
  }[refusal.why];
}

function linksOf(
  { stations }: Site,
  { poses, pairs, measured, ties }: Outcome,
  decisions: readonly Decision[],
): Link[] {
  const tied = new Set(ties.map(keyOf));
  const words = new Map(decisions.map((decision) => [keyOf(decision), decision.decision]));
  const links = pairs.flatMap((pair, at): Link | [] => {
    const [a, b] = [pair.a, pair.b].sort((p, q) => stations[p].id - stations[q].id);
    const ids = { a: stations[a].id, b: stations[b].id };
    const { overlap, rms, within6mm, strength, seenThrough } = measured[at];
    const [decision, isTie] = [words.get(keyOf(ids)), tied.has(keyOf(pair))];
    if (overlap < LEAST_OVERLAP && !isTie && !decision) return [];
    const quality = qualityOf(measured[at]);
    const joins = decision ? decision === 'accepted' : isTie || (holds(measured[at]) && quality !== 'poor');
    const figures = { overlap, rms, within6mm, strength, seenThrough, quality };
    return { ...ids, ...figures, joins, ...(decision && { decision }), relative: relativePose(poses[a], poses[b]) };
  });
  return links.sort((p, q) => p.a - q.a || p.b - q.b);
}

/** Finds the poses of stations from their points alone. Each group keeps the frame of its locked or else its first station. */
export async function register(stations: readonly Station[], request: Request, job: Job): Promise<Registration> {
  if (stations.length === 0) return { stations: [], links: [] };
  const { mode, decisions = [] } = request;
  const site = await readSite(stations, decisions, job.phase('Reading', 0, 0.4));
  const moving =
    mode === 'refine' && request.moving
      ? numbersOf(site).filter((at) => request.moving?.includes(site.stations[at].id))
      : null;
  const rest = job.phase('Matching', 0.4, 1);
  const outcome = await (mode === 'check' ? check(site, rest) : place(site, mode, moving, rest));
  const links = linksOf(site, outcome, decisions);

  const groupOf = new Map(groupsOf(stations, links).flatMap((ids, at) => ids.map((id) => [id, at + 1])));
  const results = new Array<PlacedStation>(stations.length);
  site.stations.forEach(({ id, given, footprint }, at) => {
    const group = groupOf.get(id) ?? 1;
    const apart = moving ? moving.includes(at) && !links.some(({ joins }) => joins) : group > 1;
    const reason = apart && { reason: reasonOf(site, at, outcome.refusals.get(at), mode) };
    results[given] = { id, pose: outcome.poses[at], group, ...reason, footprint };
  });
  return { stations: results, links };
}
