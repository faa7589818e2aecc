import { boxesMeet, centreOf, cornersOf, movedBox, sizeOf, type Box } from '../scan/box.ts';
import {
  composePoses,
  IDENTITY_POSE,
  invertPose,
  linearOf,
  multiply,
  subtract,
  type Matrix,
  type Pose,
  type Vector,
} from '../scan/pose.ts';
import type { MaskFrame, MaskPoints, MaskRow, Need } from './row.ts';
import type { Selection, SelectionClip } from './schema.ts';
import { cellTest } from './selection-spans.ts';

type Selected = { selection: Selection };
type TurnedBox = NonNullable<SelectionClip['box']>;
type ViewSelection = Extract<Selection, { shape: 'view' }>;
type Test = (at: number) => boolean;

/** The origin is taken off first, or map coordinates would cost the products their last digits. */
const seenFrom = (origin: Vector, matrix: Matrix, pose: Pose): Pose =>
  composePoses({ matrix, translation: [0, 0, 0] }, { ...pose, translation: subtract(pose.translation, origin) });

function intoBox(box: TurnedBox, pose: Pose): Pose {
  const turn = -(box.yaw ?? 0) / 2;
  return seenFrom(
    centreOf(box),
    linearOf({ ...IDENTITY_POSE, rotation: [Math.cos(turn), 0, 0, Math.sin(turn)] }),
    pose,
  );
}

function boxTest(box: TurnedBox, pose: Pose, { x, y, z }: MaskPoints): Test {
  const [halfX, halfY, halfZ] = sizeOf(box).map((length) => Math.abs(length) / 2);
  const toBox = intoBox(box, pose);
  const [a, b, c, d, e, f, g, h, k] = linearOf(toBox);
  const [tx, ty, tz] = toBox.translation;
  return (i) =>
    Math.abs(a * x[i] + b * y[i] + c * z[i] + tx) <= halfX &&
    Math.abs(d * x[i] + e * y[i] + f * z[i] + ty) <= halfY &&
    Math.abs(g * x[i] + h * y[i] + k * z[i] + tz) <= halfZ;
}

function clipTest({ box, slice }: SelectionClip, pose: Pose, points: MaskPoints): Test {
  const inBox = box ? boxTest(box, pose, points) : () => true;
  if (!slice) return inBox;
  const [g, h, k] = linearOf(pose).slice(6);
  const [bottom, top] = [slice.bottom, slice.top].map((height) => height - pose.translation[2]);
  const { x, y, z } = points;
  return (i) => {
    const height = g * x[i] + h * y[i] + k * z[i];
    return height >= bottom && height <= top && inBox(i);
  };
}

/** The whole pixels around an outline, as left, top, right and bottom. */
function frameOf({ outline }: ViewSelection): number[] {
  const ends = (pick: typeof Math.min): number[] => outline.reduce((a, b) => [pick(a[0], b[0]), pick(a[1], b[1])]);
  return [...ends(Math.min).map(Math.floor), ...ends(Math.max).map(Math.ceil)];
}

/** A point is in where the pixel is that shows it. */
function viewTest(view: ViewSelection, pose: Pose, { x, y, z }: MaskPoints): Test {
  const { outline, perspective } = view;
  const [left, top, right, bottom] = frameOf(view);
  const inOutline = cellTest(
    { shape: outline.length === 2 ? 'rectangle' : 'lasso', points: outline },
    { firstColumn: left, firstRow: top, columns: right - left, rows: bottom - top },
  );
  const toView = seenFrom(view.eye, view.axes.flat() as Matrix, pose);
  const [a, b, c, d, e, f, g, h, k] = linearOf(toView);
  const [tx, ty, tz] = toView.translation;
  return (i) => {
    const depth = perspective ? g * x[i] + h * y[i] + k * z[i] + tz : 1;
    const across = (a * x[i] + b * y[i] + c * z[i] + tx) / depth;
    if (!(depth > 0 && across >= left && across < right)) return false;
    return inOutline(Math.floor(across), Math.floor((d * x[i] + e * y[i] + f * z[i] + ty) / depth));
  };
}

/** Null for cells that the scan does not have. */
function testOf(selection: Selection, points: MaskPoints, frame: MaskFrame): Test | null {
  if (selection.shape === 'all') return () => true;
  if ('points' in selection) {
    if (!points.cells || !frame.grid) return null;
    const [isInside, { column, row }] = [cellTest(selection, frame.grid), points.cells];
    return (i) => isInside(column[i], row[i]);
  }
  const pose = selection.pose ?? frame.pose;
  if (selection.shape === 'box') return boxTest(selection, pose, points);
  const inClip = clipTest(selection.clip ?? {}, pose, points);
  if (selection.shape === 'view') {
    const inView = viewTest(selection, pose, points);
    return (i) => inView(i) && inClip(i);
  }
  const tests = selection.of.map((shape) => testOf(shape, points, { ...frame, pose }));
  return tests.every((test) => test !== null) ? (i) => inClip(i) && !tests.some((test) => test(i)) : null;
}

/** 1 for each point in a selection. Misses are never selected. */
function covers({ selection }: Selected, points: MaskPoints, frame: MaskFrame): Uint8Array {
  const { valid } = points;
  const selected = new Uint8Array(valid.length);
  const isInside = testOf(selection, points, frame);
  if (isInside) for (let i = 0; i < valid.length; i++) if (valid[i] && isInside(i)) selected[i] = 1;
  return selected;
}

/** A shape in project coordinates, tied to a station that has this pose now, unless it is tied already. */
export const tiedSelection = (selection: Selection, pose: Pose): Selection =>
  selection.shape === 'all' || 'points' in selection ? selection : { pose, ...selection };

/** False where a shape that is not tied yet surely misses a box of the project frame. */
export function mayCover(selection: Selection, bounds: Box): boolean {
  const meets = (box: TurnedBox): boolean => {
    const half = sizeOf(box).map((length) => Math.abs(length) / 2) as Vector;
    return boxesMeet(
      movedBox({ min: subtract([0, 0, 0], half), max: half }, invertPose(intoBox(box, IDENTITY_POSE))),
      bounds,
    );
  };
  if (selection.shape === 'all' || 'points' in selection) return true;
  if (selection.shape === 'box') return meets(selection);
  const { box, slice } = selection.clip ?? {};
  if ((box && !meets(box)) || (slice && (slice.bottom > bounds.max[2] || slice.top < bounds.min[2]))) return false;
  if (selection.shape === 'inverse') return true;
  const [left, top, right, bottom] = frameOf(selection);
  const margins = cornersOf(bounds).map((corner) => {
    const [x, y, z] = multiply(selection.axes.flat() as Matrix, subtract(corner, selection.eye));
    const depth = selection.perspective ? z : 1;
    return [depth, x - left * depth, right * depth - x, y - top * depth, bottom * depth - y];
  });
  return margins[0].every((_, side) => margins.some((corner) => corner[side] >= 0));
}

function needsOf(selection: Selection): Need[] {
  if (selection.shape === 'inverse') return ['coordinates', ...selection.of.flatMap(needsOf)];
  return selection.shape === 'all' ? [] : ['points' in selection ? 'cells' : 'coordinates'];
}

function nameOf(selection: Selection): string {
  if (selection.shape === 'view') return `${selection.outline.length === 2 ? 'rectangle' : 'lasso'} in 3D`;
  if (selection.shape !== 'inverse') return selection.shape;
  return `inverted ${selection.of.length === 1 ? nameOf(selection.of[0]) : 'selection'}`;
}

const selecting = (label: string): MaskRow<Selected, Record<never, never>, Record<never, never>> => ({
  label,
  help: `${label}s the selected points.`,
  options: {},
  flags: {},
  describe: ({ selection }) => `${label} ${selection.shape === 'all' ? 'all points' : `by ${nameOf(selection)}`}`,
  needs: ({ selection }) => needsOf(selection),
  covers,
});

export const hide = selecting('Hide');
export const restore: typeof hide = { ...selecting('Restore'), restores: true };
