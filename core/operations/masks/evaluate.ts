import { rangesOf, type GridPoints } from '../../scan/faces/points.ts';
import type { Grid } from '../../scan/grid.ts';
import { composePoses, linearOf, type Pose, type Vector } from '../../scan/pose.ts';
import type { Edit, Filter, NeighbourFilter, Selection } from './edits.ts';
import { needsNeighbours } from './filters.ts';
import { cellTest } from './spans.ts';

/** What edits need to know of a scan as a whole. */
export interface EditFrame {
  grid: Grid | null;
  pose: Pose;
  /** Where the scanner stood, in the scan's own frame. */
  viewpoint: Vector;
}

/** Any of a scan's records, in any order, in its own frame. */
export interface EditPoints extends Pick<GridPoints, 'x' | 'y' | 'z' | 'valid'> {
  /** Real values, NaN where there is none. Without them an intensity filter hides nothing. */
  intensity?: ArrayLike<number>;
  /** Without cells, rectangle, lasso and brush select nothing. */
  cells?: { column: ArrayLike<number>; row: ArrayLike<number> };
  /** 1 for each point that a filter hides for its neighbours. Without this such filters hide nothing. */
  judge?(filter: NeighbourFilter): Uint8Array;
}

function boxTest(box: Extract<Selection, { shape: 'box' }>, pose: Pose, points: EditPoints): (at: number) => boolean {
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
export function selectedPoints(selection: Selection, frame: EditFrame, points: EditPoints): Uint8Array {
  const { valid, cells } = points;
  const selected = new Uint8Array(valid.length);
  if (selection.shape === 'all') {
    for (let i = 0; i < valid.length; i++) if (valid[i]) selected[i] = 1;
  } else if (selection.shape === 'box') {
    const isInside = boxTest(selection, frame.pose, points);
    for (let i = 0; i < valid.length; i++) if (valid[i] && isInside(i)) selected[i] = 1;
  } else if (cells && frame.grid) {
    const isInside = cellTest(selection, frame.grid);
    const { column, row } = cells;
    for (let i = 0; i < valid.length; i++) if (valid[i] && isInside(column[i], row[i])) selected[i] = 1;
  }
  return selected;
}

function filteredPoints(filter: Filter, { viewpoint }: EditFrame, points: EditPoints): Uint8Array {
  const { valid } = points;
  if (needsNeighbours(filter)) return points.judge?.(filter) ?? new Uint8Array(valid.length);
  const { min = -Infinity, max = Infinity } = filter;
  const values = filter.kind === 'range' ? rangesOf({ ...points, viewpoint }) : (points.intensity ?? []);
  const outside = new Uint8Array(valid.length);
  for (let i = 0; i < values.length; i++) if (valid[i] && (values[i] < min || values[i] > max)) outside[i] = 1;
  return outside;
}

/** 1 for each point that is hidden after all the edits. Filters judge the scan as it was measured. */
export function hiddenPoints(edits: readonly Edit[], frame: EditFrame, points: EditPoints): Uint8Array {
  const hidden = new Uint8Array(points.valid.length);
  for (const edit of edits) {
    const affected =
      edit.action === 'filter'
        ? filteredPoints(edit.filter, frame, points)
        : selectedPoints(edit.selection, frame, points);
    const state = edit.action === 'restore' ? 0 : 1;
    for (let i = 0; i < hidden.length; i++) if (affected[i]) hidden[i] = state;
  }
  return hidden;
}
