import { locate } from '../base/errors.ts';
import type { Job } from '../base/jobs/job.ts';
import { threadCount } from '../base/jobs/pool.ts';
import { partMemory, partsOf } from '../scan/parts.ts';
import { composePoses, IDENTITY_POSE, invertPose, type Pose } from '../scan/pose.ts';
import { placeOf, type Scan } from '../scan/scan.ts';
import { viewpointOf } from '../scan/viewpoint-search/search.ts';
import type { Cloud, Prepared } from './cloud/cloud.ts';
import { joinGroups } from './matching/automatic.ts';
import { isConsistent, isSufficient, LENIENT, scoreOf, type Evidence } from './matching/evidence.ts';
import type { Match } from './matching/match.ts';
import type { Pair, Refusal } from './matching/merge.ts';
import type { Placed } from './matching/view.ts';
import { connected, groupsOf, pairKey } from './pure/links.ts';
import type { Decision, Footprint, Link, LinkFigures, Mode, Quality } from './pure/links.ts';
import { distance, movedPose, poseGap, relativePose } from './pure/rigid.ts';

export interface Station {
  id: number;
  /** With its present pose. */
  scan: Scan;
  /** It stays where it is. Locked stations are taken to stand right to each other. */
  locked?: boolean;
}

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

/** Stations are numbered here by their digests, not as given. */
interface Site {
  stations: (Station & Prepared & { given: number })[];
  clouds: Cloud[];
  /** From each cloud to the project, as the poses stand. */
  present: Pose[];
  decided(decision: Decision['decision']): Pair[];
  isRejected(pair: Pair): boolean;
}

/** Poses of the clouds in the frames of their groups, which `ties` connect. */
interface Layout {
  poses: Pose[];
  ties: Pair[];
  refusals: Map<number, Refusal>;
}

const NEIGHBOURS = 6;
const FARTHEST = 100;
const LEAST_OVERLAP = 0.03;
const FEWEST_PROBES = 100;
const PREPARING_MEMORY = 48 << 20;
/** The first pass lets each link find its own best fit, which closes loops. The second starts from the joint result. */
const PASSES = [[0.08, 0.04, 0.02, 0.01, 0.004], [0.002]];
/** Points for each way of facing. A link that may be all that holds a station gets more in the last pass. */
const PICKS = { usual: 250, tie: 2000 };

async function readSite(stations: readonly Station[], decisions: readonly Decision[], job: Job): Promise<Site> {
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

const pairOf = (p: number, q: number): Pair => ({ a: Math.min(p, q), b: Math.max(p, q) });

const keyOf = ({ a, b }: Pair): string => pairKey(a, b);

const distinct = (pairs: readonly Pair[]): Pair[] =>
  [...new Map(pairs.map(({ a, b }) => [pairKey(a, b), { a, b }])).values()].sort((p, q) => p.a - q.a || p.b - q.b);

const numbersOf = ({ stations }: Site): number[] => [...stations.keys()];

const placed = ({ clouds }: Site, poses: readonly Pose[], { a, b }: Pair): Placed => ({
  a: clouds[a],
  b: clouds[b],
  pose: relativePose(poses[a], poses[b]),
});

/** Each of `stations` with the nearest of `others`. */
function nearPairs(poses: readonly Pose[], stations: readonly number[], others = stations): Pair[] {
  return stations.flatMap((own) =>
    others
      .map((other) => ({ other, apart: distance(poses[own].translation, poses[other].translation) }))
      .filter(({ other, apart }) => other !== own && apart < FARTHEST)
      .sort((p, q) => p.apart - q.apart)
      .slice(0, NEIGHBOURS)
      .map(({ other }) => pairOf(own, other)),
  );
}

/** Pairs that make one group of these stations. */
const bonds = (stations: readonly number[]): Pair[] => stations.slice(1).map((other) => pairOf(stations[0], other));

const lockedOf = (site: Site): number[] => numbersOf(site).filter((at) => site.stations[at].locked);

async function placeAutomatically(site: Site, job: Job): Promise<Layout> {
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
const holds = (evidence: Evidence): boolean =>
  isConsistent(evidence, LENIENT) && isSufficient({ ...evidence, support: Infinity });

/** Notes, for the stations of each pair that does not hold, the worst that was found. */
function refusalsOf(pairs: readonly Pair[], found: readonly Evidence[]): Map<number, Refusal> {
  const refusals = new Map<number, Refusal>();
  for (const at of [...pairs.keys()].sort((p, q) => found[p].overlap - found[q].overlap)) {
    if (holds(found[at]) || found[at].overlap < LEAST_OVERLAP) continue;
    const { a, b } = pairs[at];
    const why = isConsistent(found[at], LENIENT) ? 'weak' : 'conflict';
    refusals.set(a, { why, other: b }).set(b, { why, other: a });
  }
  return refusals;
}

/** Fits each pair from where it stands, and then lays the stations out along the best fits. `bodies` stay as they are. */
async function placeNearby(site: Site, pairs: Pair[], bodies: number[][], job: Job): Promise<Layout> {
  const usable = pairs.filter((pair) => !site.isRejected(pair));
  const inputs = usable.map((pair) => placed(site, site.present, pair));
  const matches: Match[] = await job.all('registration.refine', inputs);
  const accepted = new Set(site.decided('accepted').map(keyOf));
  const poses = [...site.present];
  const bodyOf = new Map(
    connected(numbersOf(site), bodies.flatMap(bonds)).flatMap((body) => body.map((at) => [at, body])),
  );
  const ties: Pair[] = [];
  for (const at of [...usable.keys()].sort((p, q) => scoreOf(matches[q], LENIENT) - scoreOf(matches[p], LENIENT))) {
    const { a, b } = usable[at];
    const [first = [], second = []] = [bodyOf.get(a), bodyOf.get(b)];
    if (first === second || !(holds(matches[at]) || accepted.has(pairKey(a, b)))) continue;
    const move = composePoses(composePoses(poses[a], matches[at].pose), invertPose(poses[b]));
    for (const station of second) {
      poses[station] = composePoses(move, poses[station]);
      bodyOf.set(station, first);
    }
    first.push(...second);
    ties.push({ a, b });
  }
  return { poses, ties, refusals: refusalsOf(usable, matches) };
}

async function adjustJointly(site: Site, start: Layout, pairs: Pair[], leaders: number[], job: Job): Promise<Pose[]> {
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

/** Finds the poses of stations from their points alone. Each group keeps the frame of its locked or else its first station. */
export async function register(stations: readonly Station[], request: Request, job: Job): Promise<Registration> {
  if (stations.length === 0) return { stations: [], links: [] };
  const { mode, decisions = [] } = request;
  const site = await readSite(stations, decisions, job.phase('Reading', 0, 0.4));
  const all = numbersOf(site);
  const moving =
    mode === 'refine' && request.moving ? all.filter((at) => request.moving?.includes(site.stations[at].id)) : null;
  const fixed = moving ? all.filter((at) => !moving.includes(at)) : lockedOf(site);
  const decided = [...site.decided('accepted'), ...site.decided('rejected')];
  const pairsAmong = (members: number[], poses: Pose[], more: Pair[]): Pair[] => {
    const [own, others] = moving
      ? [members.filter((at) => !fixed.includes(at)), members.filter((at) => fixed.includes(at))]
      : [members, members];
    const named = more.filter(
      ({ a, b }) => (own.includes(a) && others.includes(b)) || (own.includes(b) && others.includes(a)),
    );
    return distinct([...nearPairs(poses, own, others), ...named]);
  };

  const matching = job.phase('Matching', 0.4, 0.75);
  let layout: Layout = { poses: site.present, ties: [], refusals: new Map() };
  if (mode === 'automatic') layout = await placeAutomatically(site, matching);
  if (mode === 'refine')
    layout = await placeNearby(site, pairsAmong(all, site.present, decided), [fixed, moving ?? []], matching);
  const groups = mode === 'check' ? [all] : connected(all, [...layout.ties, ...bonds(fixed), ...bonds(moving ?? [])]);
  const pairs = groups.flatMap((members) => pairsAmong(members, layout.poses, [...layout.ties, ...decided]));

  const poses = site.stations.map(({ scan }) => scan.header.pose);
  if (mode !== 'check') {
    const leaders = all.map((at) => (fixed.includes(at) ? -1 : moving ? moving[0] : at));
    for (const members of groups) if (!members.some((at) => fixed.includes(at))) leaders[members[0]] = -1;
    layout.poses = await adjustJointly(site, layout, pairs, leaders, job.phase('Adjusting', 0.75, 0.92));
    for (const members of groups) {
      const held = members.filter((at) => fixed.includes(at));
      const [anchor] = (held.length > 0 ? held : [...members]).sort(
        (p, q) => site.stations[p].given - site.stations[q].given,
      );
      if (moving && held.length === 0) continue;
      for (const at of members) {
        if (at === anchor || fixed.includes(at)) continue;
        const there = composePoses(site.present[anchor], relativePose(layout.poses[anchor], layout.poses[at]));
        const { shift, angle } = poseGap(there, site.present[at]);
        if (shift > 1e-7 || angle > 1e-9) poses[at] = movedPose(there, site.stations[at].frame);
      }
    }
  }

  const inputs = pairs.map((pair) => placed(site, layout.poses, pair));
  const measured = await job.phase('Measuring', 0.92, 1).all('registration.measure', inputs);
  if (mode === 'check') layout.refusals = refusalsOf(pairs, measured);
  const ties = new Set(layout.ties.map(keyOf));
  const words = new Map(decisions.map((decision) => [keyOf(decision), decision.decision]));
  const links = pairs.flatMap((pair, at): Link[] => {
    const [a, b] = [pair.a, pair.b].sort((p, q) => site.stations[p].id - site.stations[q].id);
    const ids = { a: site.stations[a].id, b: site.stations[b].id };
    const { overlap, rms, within6mm, strength, seenThrough } = measured[at];
    const decision = words.get(keyOf(ids));
    if (overlap < LEAST_OVERLAP && !ties.has(keyOf(pair)) && !decision) return [];
    const quality = qualityOf(measured[at]);
    const joins = decision
      ? decision === 'accepted'
      : ties.has(keyOf(pair)) || (holds(measured[at]) && quality !== 'poor');
    const figures = { overlap, rms, within6mm, strength, seenThrough };
    return [
      { ...ids, ...figures, quality, joins, ...(decision && { decision }), relative: relativePose(poses[a], poses[b]) },
    ];
  });

  const numbered = new Map(groupsOf(stations, links).flatMap((ids, at) => ids.map((id) => [id, at + 1])));
  const results = new Array<PlacedStation>(stations.length);
  site.stations.forEach(({ id, given, footprint }, at) => {
    const group = numbered.get(id) ?? 1;
    const apart = moving ? moving.includes(at) && !links.some(({ joins }) => joins) : group > 1;
    const reason = apart && { reason: reasonOf(site, at, layout.refusals.get(at), mode) };
    results[given] = { id, pose: poses[at], group, ...reason, footprint };
  });
  return { stations: results, links: links.sort((p, q) => p.a - q.a || p.b - q.b) };
}
