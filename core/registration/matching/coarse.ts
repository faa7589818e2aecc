// Candidate placements of one station against another, from nothing. For each likely heading, every two wall cells that
// face alike vote for the shift that would bring them together. The range images then thin out the peaks.
import type { Pose } from '../../scan/pose.ts';
import type { Cloud } from '../cloud/cloud.ts';
import { heightCell, isLevel, WALL } from '../cloud/plan.ts';
import { FLAT } from '../cloud/surfels.ts';
import { DEGREE, motion, poseGap } from '../pure/rigid.ts';
import { viewsOf } from './view.ts';

interface Peak {
  heading: number;
  x: number;
  y: number;
  votes: number;
}

interface Ballot {
  walls: 'fineWalls' | 'coarseWalls';
  /** The side of a cell of shifts, and how many there are from the middle to the edge. */
  size: number;
  half: number;
  /** How far the normals of two cells may differ. */
  tolerance: number;
  peaks: number;
}

const INDOORS: Ballot = { walls: 'fineWalls', size: 0.25, half: 128, tolerance: 12 * DEGREE, peaks: 120 };
const OUTDOORS: Ballot = { walls: 'coarseWalls', size: 0.5, half: 128, tolerance: 12 * DEGREE, peaks: 60 };
const SWEEP: Ballot = { walls: 'coarseWalls', size: 0.6, half: 56, tolerance: 25 * DEGREE, peaks: 3 };
const SWEEP_STEP = 3;
const TESTED_PROBES = 250;
const GOLDEN = (Math.sqrt(5) - 1) / 2;
/** Stations differ in height by less than this many decimetres. */
const HEIGHTS = 150;

/** The turns that bring the walls of b parallel to those of a. */
function headingsOf(a: Cloud, b: Cloud): number[] {
  const [first, second] = [a.facings.map(Math.sqrt), b.facings.map(Math.sqrt)];
  const fits = new Float64Array(360);
  for (let turn = 0; turn < 360; turn++) {
    for (let at = 0; at < 360; at++) fits[turn] += second[at] * first[at + turn - (at + turn < 360 ? 0 : 360)];
  }
  const fit = (turn: number): number => fits[(turn + 360) % 360];
  const [least, most] = [Math.min(...fits), Math.max(...fits)];
  const peaks = [...fits.keys()]
    .filter((turn) => [1, 2, 3].every((by) => fit(turn) > fit(turn - by) && fit(turn) >= fit(turn + by)))
    .filter((turn) => fit(turn) - least > 0.3 * (most - least))
    .sort((p, q) => fit(q) - fit(p))
    .slice(0, 6)
    .map((turn) => turn + (fit(turn - 1) - fit(turn + 1)) / (2 * (fit(turn - 1) - 2 * fit(turn) + fit(turn + 1))));
  // What two stations share may be their shorter walls.
  const square = peaks.length > 0 ? [90, 180, 270].map((by) => peaks[0] + by) : [];
  const isNew = (turn: number): boolean =>
    peaks.every((peak) => Math.cos((peak - turn) * DEGREE) < Math.cos(2 * DEGREE));
  return [...peaks, ...square.filter(isNew)].map((turn) => turn * DEGREE);
}

const mainFacing = ({ facings }: Cloud): number => facings.indexOf(Math.max(...facings));

/** Whether enough faces one way, or square to it, to take headings from. */
export function hasWalls(cloud: Cloud): boolean {
  const main = mainFacing(cloud);
  const square = cloud.facings.reduce((sum, area, at) => sum + ((at - main + 363) % 90 <= 6 ? area : 0), 0);
  return square > 5 && square > 0.3 * cloud.facings.reduce((sum, area) => sum + area, 0);
}

const tally = new Float32Array(2 * (2 * 128) ** 2);
const scores = new Float32Array((2 * 128) ** 2);

function vote(a: Cloud, b: Cloud, heading: number, main: number, ballot: Ballot): Peak[] {
  const { size, half, tolerance } = ballot;
  const [fixed, turned] = [a[ballot.walls], b[ballot.walls]];
  const side = 2 * half;
  const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
  tally.fill(0, 0, 2 * side * side);
  for (let j = 0; j < turned.length; j += WALL) {
    const x = half - (cos * turned[j] - sin * turned[j + 1]) / size;
    const y = half - (sin * turned[j] + cos * turned[j + 1]) / size;
    const angle = turned[j + 2] + heading;
    const weight = turned[j + 3];
    // Walls along and across the main direction vote apart, since a placement needs both.
    const way = Math.abs(Math.cos(angle - main)) > Math.SQRT1_2 ? 0 : 1;
    const from = ((angle - tolerance + 3 * Math.PI) % (2 * Math.PI)) - Math.PI;
    let i = 0;
    for (let end = fixed.length / WALL; i < end;) {
      const middle = (i + end) >> 1;
      if (fixed[WALL * middle + 2] < from) i = middle + 1;
      else end = middle;
    }
    i *= WALL;
    for (let lap = 0, to = from + 2 * tolerance; lap < 2; lap++, i = 0, to -= 2 * Math.PI) {
      for (; i < fixed.length && fixed[i + 2] < to; i += WALL) {
        const column = x + fixed[i] / size;
        const row = y + fixed[i + 1] / size;
        if (column < 0 || row < 0 || column >= side || row >= side) continue;
        tally[2 * ((row | 0) * side + (column | 0)) + way] += weight * fixed[i + 3];
      }
    }
  }
  let best = 0;
  for (let at = 0, end = side * (side - 1) - 1; at < end; at++) {
    const below = 2 * (at + side);
    const along = tally[2 * at] + tally[2 * at + 2] + tally[below] + tally[below + 2];
    const across = tally[2 * at + 1] + tally[2 * at + 3] + tally[below + 1] + tally[below + 3];
    scores[at] = along * across + 0.5 * (along + across);
    if (scores[at] > best) best = scores[at];
  }
  const peaks: Peak[] = [];
  const least = best * (ballot === SWEEP ? 0.4 : 0.002);
  for (let at = side + 1, end = side * (side - 2) - 2; at < end; at++) {
    const score = scores[at];
    if (score <= least || score <= scores[at - 1] || score < scores[at + 1]) continue;
    if (score <= Math.max(scores[at - side - 1], scores[at - side], scores[at - side + 1])) continue;
    if (score < Math.max(scores[at + side - 1], scores[at + side], scores[at + side + 1])) continue;
    const [x, y] = [((at % side) + 1 - half) * size, (Math.floor(at / side) + 1 - half) * size];
    peaks.push({ heading, x, y, votes: Math.sqrt(score) });
  }
  return peaks.sort((p, q) => q.votes - p.votes).slice(0, ballot.peaks);
}

const lifts = new Float32Array(2 * HEIGHTS + 1);

/** The lift that brings most of b's floors and ceilings onto a's. */
function liftOf(a: Cloud, b: Cloud, level: readonly number[], { heading, x, y }: Peak): number {
  const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
  const { points, normals } = b;
  lifts.fill(0);
  for (const i of level) {
    const px = points[3 * i];
    const py = points[3 * i + 1];
    const cell = heightCell(cos * px - sin * py + x, sin * px + cos * py + y);
    if (cell < 0) continue;
    const ceiling = normals[3 * i + 2] < 0 ? 1 : 0;
    const own = Math.round(10 * points[3 * i + 2]);
    for (let at = a.starts[cell]; at < a.starts[cell + 1]; at++) {
      const lift = (a.heights[at] >> 1) - own;
      if ((a.heights[at] & 1) === ceiling && Math.abs(lift) < HEIGHTS) lifts[lift + HEIGHTS]++;
    }
  }
  let [best, most] = [0, 0];
  for (let at = 1; at < 2 * HEIGHTS; at++) {
    const votes = lifts[at - 1] + lifts[at] + lifts[at + 1];
    if (votes <= most) continue;
    most = votes;
    best = at - HEIGHTS + (lifts[at + 1] - lifts[at - 1]) / votes;
  }
  return best / 10;
}

/** Spread over the station from the first on. */
function someProbes({ probes, normals, kinds }: Cloud, level: boolean, most: number): number[] {
  const all = probes.filter((i) => isLevel(normals[3 * i + 2]) === level && (!level || kinds[i] & FLAT));
  return Array.from({ length: Math.min(most, all.length) }, (_, n) => all[Math.floor(((n * GOLDEN) % 1) * all.length)]);
}

function typicalRange({ coarseWalls }: Cloud): number {
  const ranges = Float32Array.from({ length: coarseWalls.length / WALL }, (_, at) =>
    Math.hypot(coarseWalls[WALL * at], coarseWalls[WALL * at + 1]),
  );
  return ranges.sort()[ranges.length >> 1] ?? 0;
}

export interface Candidate {
  pose: Pose;
  /** How far off it may be. */
  error: number;
  /** Its votes, less for what it would look through. */
  rank: number;
}

/** The likeliest first. With `sweep` every heading is tried, which needs no walls: trunks, rocks and posts will do. */
export function candidatesOf(a: Cloud, b: Cloud, sweep: boolean, most: number): Candidate[] {
  const main = mainFacing(a) * DEGREE;
  const level = someProbes(b, true, 120);
  const upright = [b, a].map((cloud) => someProbes(cloud, false, TESTED_PROBES));
  const ballot = sweep ? SWEEP : Math.min(typicalRange(a), typicalRange(b)) > 16 ? OUTDOORS : INDOORS;
  const headings = sweep
    ? Array.from({ length: 360 / SWEEP_STEP }, (_, at) => at * SWEEP_STEP * DEGREE)
    : headingsOf(a, b);
  const error = 1.6 * ballot.size;
  const ranked = headings
    .flatMap((heading) => vote(a, b, heading, main, ballot))
    .map((peak) => {
      const pose = motion([0, 0, peak.heading], [peak.x, peak.y, liftOf(a, b, level, peak)]);
      const views = viewsOf({ a, b, pose });
      let [through, near] = [0, 0];
      for (let n = 0; n < TESTED_PROBES && through < 10 + 0.4 * near; n++) {
        for (let side = 0; side < 2; side++) {
          if (n >= upright[side].length) continue;
          const view = views[side];
          view.moveTo(upright[side][n]);
          const clearance = view.clearance() / (0.7 * error + 0.015 * view.range);
          if (clearance > 1) through++;
          else if (clearance > -1 && view.facing > 0) near++;
        }
      }
      return { pose, error, rank: peak.votes / (1 + (through / (2 + 0.04 * near)) ** 2) };
    })
    .sort((p, q) => q.rank - p.rank);
  const kept: Candidate[] = [];
  for (const candidate of ranked) {
    if (kept.length === most) break;
    const gaps = kept.map(({ pose }) => poseGap(pose, candidate.pose));
    if (gaps.every(({ shift, angle }) => shift > 1.3 * error || angle > 4 * DEGREE)) kept.push(candidate);
  }
  return kept;
}
