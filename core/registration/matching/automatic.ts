// Chooses which pairs of stations to search. The likeliest come first and the search ends when all have joined, so
// that its time grows with the number of stations and not with its square.
import type { Job } from '../../base/jobs/job.ts';
import type { Cloud } from '../cloud/cloud.ts';
import { pairKey } from '../pure/links.ts';
import { Merger, type Group, type Pair, type Refusal, type Stage } from './merge.ts';

/** Up to this many stations, every pair is searched before any is given up. */
const FEW = 25;
/** Pairs a station that are searched before a placement that is not firm is made, and before all is given up. */
const PAIRS = { first: 4, most: 9 };
const LEAST_PAIRS = 120;
/** The most pairs that a group tries before the next merge. */
const TURNS = 4;
const LAST_STAGES = ['cleanest', 'strict', 'lenient'] as const;

/** For each station the others, those first whose walls stand at the most alike distances. */
export function rankPartners(signatures: Float32Array[]): Int32Array[] {
  const mean = new Float64Array(signatures[0].length);
  for (const signature of signatures) signature.forEach((value, at) => (mean[at] += value / signatures.length));
  const vectors = signatures.map((signature) => {
    // A distance that every station has tells nothing.
    const centred = signature.map((value, at) => (value - mean[at]) / Math.sqrt(mean[at] + 0.1));
    const length = Math.hypot(...centred) || 1;
    return centred.map((value) => value / length);
  });
  return vectors.map((own, station) => {
    const likeness = vectors.map((other) => {
      let sum = 0;
      for (let at = 0; at < own.length; at++) sum += own[at] * other[at];
      return sum;
    });
    return Int32Array.from(
      [...likeness.keys()].filter((at) => at !== station).sort((p, q) => likeness[q] - likeness[p]),
    );
  });
}

export interface Site {
  clouds: Cloud[];
  names: string[];
  isRejected(pair: Pair): boolean;
}

/** In a large site, stations that follow each other by name are tried first. Names decide nothing else. */
async function partnersOf({ clouds, names }: Site, job: Job): Promise<number[][]> {
  const signatures = clouds.map(({ signature }) => signature);
  const ranked = await job.run('registration.rankPartners', signatures);
  const { compare } = new Intl.Collator('en', { numeric: true });
  const byName = clouds.length > FEW ? [...names.keys()].sort((p, q) => compare(names[p], names[q])) : [];
  return ranked.map((others, station) => {
    const at = byName.indexOf(station);
    const [next, last, later, earlier] = [1, -1, 2, -2].map((by) => byName[at + by] as number | undefined);
    return [...new Set([next, others[0], last, others[1], others[2], later, earlier, ...others])].filter(
      (other) => other !== undefined,
    );
  });
}

/** Joins the groups that are given as far as the evidence goes. */
export async function joinGroups(
  site: Site,
  start: Omit<Group, 'id'>[],
  job: Job,
): Promise<{ groups: Group[]; refusals: Map<Group, Refusal> }> {
  const { clouds, isRejected } = site;
  const quiet = job.phase('Matching', 0, 0);
  const merger = new Merger(start, isRejected, (pairs) =>
    quiet.all(
      'registration.verify',
      pairs.map(({ a, b, pose }) => ({ a: clouds[a], b: clouds[b], pose })),
    ),
  );
  const partners = await partnersOf(site, quiet);
  let reached = 0;
  const merge = async (stages: readonly Stage[]): Promise<void> => {
    for (const stage of stages) await merger.merge(stage);
  };

  const searchPairs = async (
    tried: Set<string>,
    budget: number,
    stages: readonly Stage[],
    sweep = false,
  ): Promise<void> => {
    const untried = (station: number): { pair: Pair; rank: number }[] => {
      const found = [];
      for (const [rank, other] of partners[station].entries()) {
        const pair = { a: Math.min(station, other), b: Math.max(station, other) };
        if (merger.areApart(pair) && !isRejected(pair) && !tried.has(pairKey(station, other)))
          found.push({ pair, rank });
        if (found.length === 2 * TURNS) break;
      }
      return found;
    };
    for (let round = 0; tried.size < budget; round++) {
      const pairs: Pair[] = [];
      for (const group of merger.groups) {
        const likeliest = [...group.poses.keys()].flatMap(untried).sort((p, q) => p.rank - q.rank);
        for (const { pair } of likeliest.slice(0, sweep ? 1 : Math.min(TURNS, 2 + round))) {
          if (tried.has(pairKey(pair.a, pair.b))) continue;
          pairs.push(pair);
          tried.add(pairKey(pair.a, pair.b));
        }
      }
      if (pairs.length === 0) return;
      const phase = job.phase('Matching', reached, (reached += (1 - reached) * (reached ? 0.2 : 0.4)));
      const inputs = pairs.map(({ a, b }) => ({ a: clouds[a], b: clouds[b], sweep }));
      (await phase.all('registration.search', inputs)).forEach((matches, at) => merger.add(pairs[at], matches));
      await merge(stages);
    }
  };

  const tried = new Set<string>();
  // A large site cannot wait for every rival to be tried.
  const meanwhile = LAST_STAGES.slice(0, clouds.length > FEW ? 2 : 1);
  await searchPairs(tried, Math.max(LEAST_PAIRS, PAIRS.first * clouds.length), ['firm']);
  await merge(meanwhile);
  await searchPairs(tried, Math.max((FEW * (FEW - 1)) / 2, PAIRS.most * clouds.length), meanwhile);
  await merge(LAST_STAGES);
  await searchPairs(new Set(), Math.min(clouds.length, 3 * merger.groups.length), ['firm'], true);
  await merge(LAST_STAGES);
  return { groups: merger.groups, refusals: await merger.refusals() };
}
