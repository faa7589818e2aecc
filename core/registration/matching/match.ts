import type { Pose } from '../../scan/pose.ts';
import type { Cloud } from '../cloud/cloud.ts';
import { FLAT } from '../cloud/surfels.ts';
import type { LinkFigures } from '../pure/links.ts';
import { DEGREE, poseGap } from '../pure/rigid.ts';
import { candidatesOf, hasWalls } from './coarse.ts';
import { isFirm, isHopeless, isSufficient, LENIENT, scoreOf, weigh, type Evidence, type Weighed } from './evidence.ts';
import { align, approach, equationsOf, pick, settle, type Equations } from './icp.ts';
import { viewsOf, type Placed } from './view.ts';

export interface Match extends Weighed {
  /** Takes b's cloud to a's. */
  pose: Pose;
}

const CANDIDATES = 10;
/** Square metres. Less is not worth a second look. */
const SLID_CONFLICT = 0.1;

/** Whether two poses of a station are one placement. */
export function isSamePlace(a: Pose, b: Pose): boolean {
  const { shift, angle } = poseGap(a, b);
  return shift < 0.3 && angle < 2 * DEGREE;
}

/** Every way in which two stations may fit. `sweep` tries all headings even where walls suggest some. */
export function search({ a, b, sweep }: { a: Cloud; b: Cloud; sweep: boolean }): Match[] {
  const candidates = [
    ...(sweep ? [] : candidatesOf(a, b, false, CANDIDATES)),
    ...(sweep || !hasWalls(a) || !hasWalls(b) ? candidatesOf(a, b, true, CANDIDATES / 2) : []),
  ];
  const matches: Match[] = [];
  const isKnown = (pose: Pose): boolean => matches.some((match) => isSamePlace(match.pose, pose));
  let worthwhile = 0;
  for (const candidate of candidates) {
    if (candidate.rank < worthwhile) continue;
    const near = approach({ a, b, pose: candidate.pose }, candidate.error);
    if (isKnown(near) || isHopeless({ a, b, pose: near })) continue;
    const pose = settle({ a, b, pose: near });
    if (isKnown(pose)) continue;
    const match = { ...weigh({ a, b, pose }), pose };
    matches.push(match);
    if (isFirm(match)) worthwhile ||= candidate.rank / 4;
  }
  return matches;
}

/** Weighs a placement that follows from others, after taking out the drift that it has gathered on the way. */
export function verify(placed: Placed): Match {
  const settled = align(placed, pick(placed, 'probesByWay', 50, 0.3), [0.1, 0.06, 0.03, 0.015]);
  const pose = isSamePlace(settled, placed.pose) ? settled : placed.pose;
  const match = { ...weigh({ ...placed, pose }), pose };
  if (pose === placed.pose || isSufficient(match) || match.conflict < SLID_CONFLICT) return match;
  // With little in common, the fit can slide into a wall and make a conflict of its own.
  const unmoved = { ...weigh(placed), pose: placed.pose };
  return unmoved.conflict < match.conflict / 2 ? unmoved : match;
}

/** The best fit near a rough placement, such as one made by hand. A placement that is already right stays. */
export function refine(placed: Placed): Match {
  const near = verify(placed);
  if (isFirm(near)) return near;
  const pose = settle({ ...placed, pose: approach(placed, 2) });
  const far = { ...weigh({ ...placed, pose }), pose };
  // Along a bare corridor every place fits about as well, and the given one is as good as any.
  return scoreOf(far, LENIENT) > 1.5 * scoreOf(near, LENIENT) && isSufficient(far) ? far : near;
}

/** The equations of a link for the joint adjustment, after as many steps on its own as there are further slacks. */
export function linearise({ slacks, most, ...placed }: Placed & { slacks: number[]; most: number }): Equations {
  const picks = pick(placed, 'surfelsByWay', most, 0.2);
  const few = picks.map((surfels) => surfels.filter((_, at) => at % Math.ceil(surfels.length / 300) === 0));
  const pose = align(placed, few, slacks.slice(0, -1));
  return equationsOf({ ...placed, pose }, picks, slacks[slacks.length - 1]);
}

export function measure(placed: Placed): Evidence & LinkFigures {
  const picks = pick(placed, 'surfelsByWay', 120, 0.2);
  let [count, squares, within] = [0, 0, 0];
  viewsOf(placed).forEach((view, side) => {
    for (const i of picks[side]) {
      view.moveTo(i);
      const j = view.source.kinds[i] & FLAT ? view.partner(0.05) : -1;
      if (j < 0 || !(view.target.kinds[j] & FLAT) || view.alike < 0.97 || Math.abs(view.gap) > 0.1) continue;
      count++;
      squares += view.gap ** 2;
      if (Math.abs(view.gap) <= 0.006) within++;
    }
  });
  return { ...weigh(placed), rms: Math.sqrt(squares / (count || 1)), within6mm: within / (count || 1) };
}
