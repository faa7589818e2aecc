import { composePoses, linearOf, type Pose, type Vector } from '../scan/pose.ts';
import type { MaskFrame, MaskPoints, MaskRow } from './row.ts';
import type { Selection } from './schema.ts';
import { cellTest } from './selection-spans.ts';

type Selected = { selection: Selection };

function boxTest(box: Extract<Selection, { shape: 'box' }>, pose: Pose, points: MaskPoints): (at: number) => boolean {
  const centre = box.min.map((low, axis) => (low + box.max[axis]) / 2);
  const [halfX, halfY, halfZ] = box.min.map((low, axis) => Math.abs(box.max[axis] - low) / 2);
  const turn = -(box.yaw ?? 0) / 2;
  const toBox = composePoses(
    { rotation: [Math.cos(turn), 0, 0, Math.sin(turn)], translation: [0, 0, 0] },
    { ...pose, translation: pose.translation.map((value, axis) => value - centre[axis]) as Vector },
  );
  const [a, b, c, d, e, f, g, h, k] = linearOf(toBox);
  const [tx, ty, tz] = toBox.translation;
  const { x, y, z } = points;
  return (i) =>
    Math.abs(a * x[i] + b * y[i] + c * z[i] + tx) <= halfX &&
    Math.abs(d * x[i] + e * y[i] + f * z[i] + ty) <= halfY &&
    Math.abs(g * x[i] + h * y[i] + k * z[i] + tz) <= halfZ;
}

/** 1 for each point in a selection. Misses are never selected. */
function covers({ selection }: Selected, points: MaskPoints, frame: MaskFrame): Uint8Array {
  const { valid, cells } = points;
  const selected = new Uint8Array(valid.length);
  if (selection.shape === 'all') {
    for (let i = 0; i < valid.length; i++) if (valid[i]) selected[i] = 1;
  } else if (selection.shape === 'box') {
    const isInside = boxTest(selection, selection.pose ?? frame.pose, points);
    for (let i = 0; i < valid.length; i++) if (valid[i] && isInside(i)) selected[i] = 1;
  } else if (cells && frame.grid) {
    const isInside = cellTest(selection, frame.grid);
    const { column, row } = cells;
    for (let i = 0; i < valid.length; i++) if (valid[i] && isInside(column[i], row[i])) selected[i] = 1;
  }
  return selected;
}

const selecting = (label: string): MaskRow<Selected, Record<never, never>, Record<never, never>> => ({
  label,
  help: `${label}s the selected points.`,
  options: {},
  flags: {},
  describe: ({ selection: { shape } }) => `${label} ${shape === 'all' ? 'all points' : `by ${shape}`}`,
  needs: ({ selection: { shape } }) => (shape === 'all' ? [] : [shape === 'box' ? 'coordinates' : 'cells']),
  covers,
});

export const hide = selecting('Hide');
export const restore: typeof hide = { ...selecting('Restore'), restores: true };
