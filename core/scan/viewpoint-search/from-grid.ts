import { add, type Vector } from '../pose.ts';
import { AT_ORIGIN, UP, type FoundViewpoint } from '../viewpoint.ts';
import { axisOf, FAIR_FIT, GOOD_FIT, misfitOf, refine, usualRange, type Line, type Model } from './fit.ts';
import { bestOnAxis, centreOf, meetingOfPlanes } from './planes.ts';

/** A viewpoint other than the expected one must fit this many times better. */
export const MUCH_BETTER = 4;
/** Stands for infinity, in sizes of the object: rays are parallel within a tenth of a degree. */
const DISTANT = 500;

const modelsOf = (columns: Line[], rows: Line[]): Model[] => [
  { lines: columns, equalSteps: true },
  { lines: rows, equalSteps: true },
  { lines: columns.length > 1 && rows.length > 1 ? [...columns, ...rows] : [], equalSteps: false },
];

export const fitsGrid = (columns: Line[], rows: Line[], position: Vector): boolean =>
  modelsOf(columns, rows).some((model) => misfitOf(model, position) < GOOD_FIT);

function estimate(model: Model): Vector {
  const groups = model.lines.map(({ points }) => points);
  const start = model.equalSteps ? bestOnAxis(groups, (at) => misfitOf(model, at)) : meetingOfPlanes(groups);
  return refine(model, start.point);
}

export interface GridEvidence {
  columns: Line[];
  rows: Line[];
  expected: Vector;
  /** Where the scanner stands if the pose was applied to the points already. */
  posed: Vector;
}

/** A viewpoint that explains the grid much better than the expected one, or null. */
export function viewpointFromGrid({ columns, rows, expected, posed }: GridEvidence): FoundViewpoint | null {
  const models = modelsOf(columns, rows).filter(({ lines }) => lines.length > 1);
  const misfit = (position: Vector): number => Math.min(...models.map((model) => misfitOf(model, position)));
  const centre = centreOf([...columns, ...rows].flatMap(({ points }) => points));
  // Scanners of objects look down the z axis, with y up in their picture.
  const distant = add(centre, [0, 0, DISTANT * usualRange([...columns, ...rows], centre)]);
  // The first that fits wins, so that a round figure is not given up for an estimate of it.
  const rivals = [AT_ORIGIN.position, posed, distant, ...models.map(estimate)];
  const misfits = rivals.map(misfit);
  const least = Math.min(...misfits);
  if (!(least < FAIR_FIT && least < misfit(expected) / MUCH_BETTER)) return null;
  const position = rivals[misfits.findIndex((value) => value <= Math.max(2 * least, GOOD_FIT / 3))];
  if (position === distant) return { position, up: [0, 1, 0], source: 'distant' };
  const swept = models.find((model) => model.equalSteps && misfitOf(model, position) <= 2 * misfit(position));
  return {
    position,
    up: swept ? axisOf(swept.lines, position) : UP,
    source: position.some(Boolean) ? 'estimated' : 'origin',
  };
}
