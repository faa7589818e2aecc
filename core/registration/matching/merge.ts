// Joins stations into groups, best first. A placement is weighed across all the stations that it brings together, and
// refused while a rival comes close.
import { setImmediate } from 'node:timers/promises';
import { composePoses, IDENTITY_POSE, invertPose, type Pose } from '../../scan/pose.ts';
import { pairKey } from '../pure/links.ts';
import { distance, relativePose } from '../pure/rigid.ts';
import {
  isConsistent,
  isFirm,
  isRuledOut,
  isSufficient,
  LENIENT,
  scoreOf,
  standardFor,
  STRICT,
  sumOf,
  type Evidence,
} from './evidence.ts';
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
interface Placement extends Weighing {
  first: Group;
  second: Group;
  seed: Pair & Match;
  move: Pose;
  score: number;
}

interface Weighing {
  evidence: Evidence;
  /** Pairs that are brought together, and are still to be weighed. */
  unweighed: PosedPair[];
}

/** The placements of one group against another, the best first. */
type Contest = Placement[];

/** In this order. `firm` is for a search that is still going on, in which a rival may yet turn up. */
export type Stage = 'firm' | 'cleanest' | 'strict' | 'lenient';

export type Refusal = { why: 'nothing' } | { why: 'ambiguous' | 'contested' | 'conflict' | 'weak'; other: number };

const RIVAL_FACTOR = 2;
const LEAST_SCORE = 2;
const PLACEMENTS = 8;
/** How many contenders are moved on, in thought, before a placement is given up as contested. */
const LOOKAHEAD = 8;
const FARTHEST = 60;
const PAUSE_MILLISECONDS = 15;

export class Merger {
  readonly #groupOf: Group[] = [];
  readonly #seeds: (Pair & Match)[] = [];
  /** With the pose that each was asked about, or found at. */
  readonly #weighed = new Map<string, { asked: Pose; match: Match }[]>();
  readonly #isRejected: (pair: Pair) => boolean;
  readonly #verify: (pairs: PosedPair[]) => Promise<Match[]>;
  /** Each station's best match so far. */
  readonly #best = new Map<number, Match>();
  #contests = new Map<string, Contest>();
  #standard = STRICT;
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
      for (const station of isSufficient(match) ? [pair.a, pair.b] : []) {
        const best = this.#best.get(station);
        if (!best || scoreOf(match, LENIENT) > scoreOf(best, LENIENT)) this.#best.set(station, match);
      }
    }
    this.#forget(pair);
  }

  async merge(stage: Stage): Promise<void> {
    const standard =
      stage === 'lenient' ? LENIENT : stage === 'strict' ? STRICT : standardFor([...this.#best.values()]);
    if (JSON.stringify(standard) !== JSON.stringify(this.#standard)) this.#contests.clear();
    this.#standard = standard;
    for (;;) {
      const contests = (await this.#allContests()).sort((p, q) => q[0].score - p[0].score);
      const busy = new Set<Group>();
      const chosen: Placement[] = [];
      const asked: PosedPair[] = [];
      let top = 0;
      for (const contest of contests) {
        const [best] = contest;
        if (RIVAL_FACTOR * best.score < Math.max(top, LEAST_SCORE)) break;
        if (stage === 'firm' && !isFirm(best.evidence)) continue;
        const free = !busy.has(best.first) && !busy.has(best.second);
        const unweighed = unweighedOf(contest);
        if (free && unweighed.length === 0) {
          await this.#pause();
          const refused = this.#refusalOf(contest) ?? this.#isContested(best, contests, unweighed);
          if (refused && unweighed.length === 0) continue;
        }
        top ||= best.score;
        busy.add(best.first).add(best.second);
        if (!free) continue;
        chosen.push(best);
        asked.push(...unweighed);
      }
      if (chosen.length === 0) return;
      if (asked.length === 0) chosen.forEach((placement) => this.#join(placement));
      const distinct = [...new Map(asked.map((pair) => [JSON.stringify(pair), pair])).values()];
      for (const [at, match] of (await this.#verify(distinct)).entries()) {
        this.#remember(distinct[at], match);
        this.#forget(distinct[at]);
      }
    }
  }

  /** Why each group joined no other. */
  async refusals(): Promise<Map<Group, Refusal>> {
    const refusals = new Map<Group, Refusal>(this.groups.map((group) => [group, { why: 'nothing' }]));
    for (const contest of (await this.#allContests()).sort((p, q) => p[0].score - q[0].score)) {
      const { a, b } = contest[0].seed;
      const why = this.#refusalOf(contest) ?? 'contested';
      refusals.set(this.#groupOf[a], { why, other: b }).set(this.#groupOf[b], { why, other: a });
    }
    return refusals;
  }

  #refusalOf([best, rival]: Contest): 'conflict' | 'weak' | 'ambiguous' | null {
    if (!isConsistent(best.evidence, this.#standard)) return 'conflict';
    if (!isSufficient(best.evidence)) return 'weak';
    return rival && RIVAL_FACTOR * rival.score > best.score ? 'ambiguous' : null;
  }

  /**
   * Whether a third group fits one of the two nearly as well, in a way that rules this placement out: a room fits two
   * lengths of corridor, or two rooms one doorway. Adds to `unweighed` what must be known to tell.
   */
  #isContested(placement: Placement, contests: readonly Contest[], unweighed: PosedPair[]): boolean {
    const contenders = contests
      .flat()
      .filter(({ score, evidence }) => RIVAL_FACTOR * score > placement.score && isSufficient(evidence));
    const otherOf = ({ first, second }: Placement, hub: Group): Group => (first === hub ? second : first);
    const moveOf = ({ first, move }: Placement, hub: Group): Pose => (first === hub ? move : invertPose(move));

    return [placement.first, placement.second].some((hub) => {
      const around = contenders.filter(({ first, second }) => first === hub || second === hub);
      const known = new Map<number, boolean>();
      const excludes = (p: Placement, q: Placement): boolean => {
        const key = around.indexOf(p) * around.length + around.indexOf(q);
        if (!known.has(key)) {
          const move = relativePose(moveOf(p, hub), moveOf(q, hub));
          const weighing = this.#weigh(otherOf(p, hub), otherOf(q, hub), move, null);
          unweighed.push(...weighing.unweighed, ...q.unweighed);
          known.set(key, isRuledOut(weighing.evidence, this.#standard));
        }
        return known.get(key) === true;
      };
      let tries = 0;
      // A contender that has another place to go to is no objection.
      const leavesRoom = (taken: Placement[]): boolean => {
        const ousted = around.filter(
          (other) => taken.every((p) => otherOf(p, hub) !== otherOf(other, hub)) && excludes(taken[0], other),
        );
        return ousted.every((other) => {
          if (tries++ > LOOKAHEAD) return false;
          const elsewhere = around.filter((p) => otherOf(p, hub) === otherOf(other, hub) && p !== other);
          return elsewhere.some((p) => taken.every((q) => !excludes(q, p)) && leavesRoom([p, ...taken]));
        });
      };
      return !leavesRoom([placement]);
    });
  }

  /** The thread that does this may also serve a window. */
  async #pause(): Promise<void> {
    if (Date.now() - this.#pausedAt < PAUSE_MILLISECONDS) return;
    await setImmediate();
    this.#pausedAt = Date.now();
  }

  #enter(members: Omit<Group, 'id'>): void {
    const group = { ...members, id: this.#made++ };
    for (const station of group.poses.keys()) this.#groupOf[station] = group;
  }

  #join({ first, second, move, seed }: Placement): void {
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
      await this.#pause();
    }
    this.#contests = contests;
    return [...contests.values()];
  }

  #contestOf(seeds: (Pair & Match)[]): Contest {
    const [first, second] = [this.#groupOf[seeds[0].a], this.#groupOf[seeds[0].b]];
    const poseOf = (station: number): Pose => this.#groupOf[station].poses.get(station) ?? IDENTITY_POSE;
    const placements: Placement[] = [];
    for (const seed of seeds.sort((p, q) => scoreOf(q, this.#standard) - scoreOf(p, this.#standard))) {
      if (placements.length === PLACEMENTS) break;
      const toFirst = first.poses.has(seed.a);
      const [near, far] = toFirst ? [seed.a, seed.b] : [seed.b, seed.a];
      const there = composePoses(poseOf(near), toFirst ? seed.pose : invertPose(seed.pose));
      if (placements.some(({ move }) => isSamePlace(composePoses(move, poseOf(far)), there))) continue;
      const move = composePoses(there, invertPose(poseOf(far)));
      const weighing = this.#weigh(first, second, move, seed);
      placements.push({ first, second, seed, move, ...weighing, score: scoreOf(weighing.evidence, this.#standard) });
    }
    return placements.sort((p, q) => q.score - p.score);
  }

  /** Sums up what is known of the nearest pairs that a move of the second group brings together. */
  #weigh(first: Group, second: Group, move: Pose, seed: (Pair & Match) | null): Weighing {
    const fixed = [...first.poses];
    const nearest = [...second.poses]
      .flatMap(([j, own]) => {
        const moved = composePoses(move, own);
        return fixed
          .map(([i, pose]) => ({ i, j, pose, moved, apart: distance(pose.translation, moved.translation) }))
          .filter(({ apart }) => apart < (seed ? FARTHEST : FARTHEST / 4));
      })
      .sort((p, q) => p.apart - q.apart)
      .slice(0, Math.min(20, 4 + 2 * Math.min(first.poses.size, second.poses.size)));
    const matches: Match[] = seed ? [seed] : [];
    const unweighed: PosedPair[] = [];
    for (const { i, j, pose, moved } of nearest) {
      const pair =
        i < j ? { a: i, b: j, pose: relativePose(pose, moved) } : { a: j, b: i, pose: relativePose(moved, pose) };
      if ((pair.a === seed?.a && pair.b === seed.b) || this.#isRejected(pair)) continue;
      const known = this.#weighed.get(pairKey(i, j))?.find(({ asked }) => isSamePlace(asked, pair.pose));
      if (known) matches.push(known.match);
      else unweighed.push(pair);
    }
    return { evidence: sumOf(matches), unweighed };
  }
}

/** Of the best placement, and of those that could become its rivals. */
const unweighedOf = (contest: Contest): PosedPair[] =>
  contest.filter(({ score }) => 4 * RIVAL_FACTOR * score > contest[0].score).flatMap(({ unweighed }) => unweighed);
