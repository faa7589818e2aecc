// Joins stations into groups, best first. A placement is weighed across all the stations that it brings together, and
// refused while a rival comes close.
import { setImmediate } from 'node:timers/promises';
import { composePoses, IDENTITY_POSE, invertPose, type Pose } from '../../scan/pose.ts';
import { pairKey } from '../pure/links.ts';
import { distance, relativePose } from '../pure/rigid.ts';
import { isConsistent, isFirm, isSufficient, scoreOf, sumOf, type Evidence } from './evidence.ts';
import { isSamePlace, type Match } from './match.ts';

/** Stations by number, with `a < b`. */
export interface Pair {
  a: number;
  b: number;
}

/** `pose` takes b's cloud to a's. */
export type PosedPair = Pair & { pose: Pose };

export interface Group {
  id: number;
  /** From each station's cloud to the group's frame. */
  poses: Map<number, Pose>;
  /** The pairs that made it one. */
  ties: Pair[];
}

/** A way to put the second of two groups into the first's frame. */
interface Placement {
  seed: Pair & Match;
  move: Pose;
  evidence: Evidence;
  score: number;
  /** Pairs that it brings together, and that are still to be weighed. */
  unweighed: PosedPair[];
}

/** The placements of one group against another, the best first. */
interface Contest {
  first: Group;
  second: Group;
  placements: Placement[];
}

export type Refusal = { why: 'nothing' } | { why: 'ambiguous' | 'conflict' | 'weak'; other: number };

const RIVAL_FACTOR = 2;
const PLACEMENTS = 8;
const FARTHEST = 60;
const PAUSE_MILLISECONDS = 15;

export class Merger {
  readonly #groupOf: Group[] = [];
  readonly #seeds: (Pair & Match)[] = [];
  /** With the pose that each was asked about, or found at. */
  readonly #weighed = new Map<string, { asked: Pose; match: Match }[]>();
  readonly #isRejected: (pair: Pair) => boolean;
  readonly #verify: (pairs: PosedPair[]) => Promise<Match[]>;
  #contests = new Map<string, Contest>();
  #made = 0;
  #pausedAt = Date.now();

  constructor(
    groups: readonly Omit<Group, 'id'>[],
    isRejected: (pair: Pair) => boolean,
    verify: (pairs: PosedPair[]) => Promise<Match[]>,
  ) {
    for (const group of groups) this.#enter(group);
    this.#isRejected = isRejected;
    this.#verify = verify;
  }

  get groups(): Group[] {
    return [...new Set(this.#groupOf)];
  }

  areApart({ a, b }: Pair): boolean {
    return this.#groupOf[a] !== this.#groupOf[b];
  }

  /** Takes what a search of two stations found. */
  add(pair: Pair, matches: readonly Match[]): void {
    for (const match of matches) {
      this.#remember({ ...pair, pose: match.pose }, match);
      this.#seeds.push({ ...pair, ...match });
    }
    this.#forget(pair);
  }

  /** Until the search is `complete`, only firm placements are made: a rival of the others may yet turn up. */
  async merge(complete: boolean): Promise<void> {
    for (;;) {
      const open = (await this.#allContests())
        .filter((contest) => {
          const [best] = contest.placements;
          if (unweighedOf(contest).length > 0) return isFirm(best.evidence) || (complete && best.score > 1);
          return !refusalOf(contest) && (complete || isFirm(best.evidence));
        })
        .sort((p, q) => q.placements[0].score - p.placements[0].score);
      if (open.length === 0) return;
      const busy = new Set<Group>();
      const chosen = open.filter(({ first, second, placements }) => {
        const free = !busy.has(first) && !busy.has(second);
        busy.add(first).add(second);
        return free && RIVAL_FACTOR * placements[0].score >= open[0].placements[0].score;
      });
      const asked = chosen.flatMap(unweighedOf);
      if (asked.length === 0) chosen.forEach((contest) => this.#join(contest));
      for (const [at, match] of (await this.#verify(asked)).entries()) {
        this.#remember(asked[at], match);
        this.#forget(asked[at]);
      }
    }
  }

  /** Why each group joined no other. */
  async refusals(): Promise<Map<Group, Refusal>> {
    const refusals = new Map<Group, Refusal>(this.groups.map((group) => [group, { why: 'nothing' }]));
    const contests = (await this.#allContests()).sort((p, q) => p.placements[0].score - q.placements[0].score);
    for (const contest of contests) {
      const { a, b } = contest.placements[0].seed;
      const why = refusalOf(contest) ?? 'weak';
      refusals.set(this.#groupOf[a], { why, other: b }).set(this.#groupOf[b], { why, other: a });
    }
    return refusals;
  }

  #enter(members: Omit<Group, 'id'>): void {
    const group = { ...members, id: this.#made++ };
    for (const station of group.poses.keys()) this.#groupOf[station] = group;
  }

  #join({ first, second, placements: [{ move, seed }] }: Contest): void {
    const moved = [...second.poses].map(([station, pose]) => [station, composePoses(move, pose)] as const);
    this.#enter({ poses: new Map([...first.poses, ...moved]), ties: [...first.ties, ...second.ties, seed] });
  }

  #remember({ a, b, pose }: PosedPair, match: Match): void {
    const key = pairKey(a, b);
    this.#weighed.set(key, [...(this.#weighed.get(key) ?? []), { asked: pose, match }]);
  }

  #keyOf({ a, b }: Pair): string {
    return pairKey(this.#groupOf[a].id, this.#groupOf[b].id);
  }

  #forget(pair: Pair): void {
    this.#contests.delete(this.#keyOf(pair));
  }

  async #allContests(): Promise<Contest[]> {
    const seedsOf = new Map<string, (Pair & Match)[]>();
    for (const seed of this.#seeds) {
      if (!this.areApart(seed)) continue;
      const key = this.#keyOf(seed);
      (seedsOf.get(key) ?? seedsOf.set(key, []).get(key))?.push(seed);
    }
    const contests = new Map<string, Contest>();
    for (const [key, seeds] of seedsOf) {
      contests.set(key, this.#contests.get(key) ?? this.#contestOf(seeds));
      if (Date.now() - this.#pausedAt < PAUSE_MILLISECONDS) continue;
      await setImmediate();
      this.#pausedAt = Date.now();
    }
    this.#contests = contests;
    return [...contests.values()];
  }

  #contestOf(seeds: (Pair & Match)[]): Contest {
    const [first, second] = [this.#groupOf[seeds[0].a], this.#groupOf[seeds[0].b]];
    const poseOf = (station: number): Pose => this.#groupOf[station].poses.get(station) ?? IDENTITY_POSE;
    const placements: Placement[] = [];
    for (const seed of seeds.sort((p, q) => scoreOf(q) - scoreOf(p))) {
      if (placements.length === PLACEMENTS) break;
      const toFirst = first.poses.has(seed.a);
      const [near, far] = toFirst ? [seed.a, seed.b] : [seed.b, seed.a];
      const there = composePoses(poseOf(near), toFirst ? seed.pose : invertPose(seed.pose));
      if (placements.some(({ move }) => isSamePlace(composePoses(move, poseOf(far)), there))) continue;
      placements.push(this.#placementOf(first, second, seed, composePoses(there, invertPose(poseOf(far)))));
    }
    return { first, second, placements: placements.sort((p, q) => q.score - p.score) };
  }

  #placementOf(first: Group, second: Group, seed: Pair & Match, move: Pose): Placement {
    const fixed = [...first.poses];
    const nearest = [...second.poses]
      .flatMap(([j, own]) => {
        const moved = composePoses(move, own);
        return fixed
          .map(([i, pose]) => ({ i, j, pose, moved, apart: distance(pose.translation, moved.translation) }))
          .filter(({ apart }) => apart < FARTHEST);
      })
      .sort((p, q) => p.apart - q.apart)
      .slice(0, Math.min(20, 4 + 2 * Math.min(first.poses.size, second.poses.size)));
    const matches: Match[] = [seed];
    const unweighed: PosedPair[] = [];
    for (const { i, j, pose, moved } of nearest) {
      const pair =
        i < j ? { a: i, b: j, pose: relativePose(pose, moved) } : { a: j, b: i, pose: relativePose(moved, pose) };
      if ((pair.a === seed.a && pair.b === seed.b) || this.#isRejected(pair)) continue;
      const known = this.#weighed.get(pairKey(i, j))?.find(({ asked }) => isSamePlace(asked, pair.pose));
      if (known) matches.push(known.match);
      else unweighed.push(pair);
    }
    const evidence = sumOf(matches);
    return { seed, move, evidence, score: scoreOf(evidence), unweighed };
  }
}

/** Of the best placement, and of those that could become its rivals. */
const unweighedOf = ({ placements }: Contest): PosedPair[] =>
  placements
    .filter(({ score }) => 4 * RIVAL_FACTOR * score > placements[0].score)
    .flatMap(({ unweighed }) => unweighed);

function refusalOf({ placements: [best, rival] }: Contest): Exclude<Refusal['why'], 'nothing'> | null {
  if (!isConsistent(best.evidence)) return 'conflict';
  if (!isSufficient(best.evidence)) return 'weak';
  return rival && RIVAL_FACTOR * rival.score > best.score ? 'ambiguous' : null;
}
