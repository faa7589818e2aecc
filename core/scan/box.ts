import { applyPose, subtract, type Pose, type Vector } from './pose.ts';

export interface Box {
  min: Vector;
  max: Vector;
}

export function enclosingBox(boxes: readonly (Box | null)[]): Box | null {
  return boxes.reduce((a, b) => {
    if (!a || !b) return a ?? b;
    return {
      min: a.min.map((value, axis) => Math.min(value, b.min[axis])) as Vector,
      max: a.max.map((value, axis) => Math.max(value, b.max[axis])) as Vector,
    };
  }, null);
}

export const centreOf = ({ min, max }: Box): Vector => min.map((low, axis) => (low + max[axis]) / 2) as Vector;

export const sizeOf = ({ min, max }: Box): Vector => subtract(max, min);

export const cornersOf = ({ min, max }: Box): Vector[] =>
  Array.from({ length: 8 }, (_, corner) => min.map((low, axis) => (corner & (1 << axis) ? max[axis] : low)) as Vector);

export const boxesMeet = (a: Box, b: Box): boolean =>
  a.min.every((low, axis) => low <= b.max[axis] && a.max[axis] >= b.min[axis]);

/** The box around a box that has been moved. A turn makes it larger. */
export function movedBox(box: Box, pose: Pose): Box {
  const corners = cornersOf(box).map((corner) => applyPose(pose, corner));
  const ends = (pick: typeof Math.min): Vector =>
    [0, 1, 2].map((axis) => pick(...corners.map((corner) => corner[axis]))) as Vector;
  return { min: ends(Math.min), max: ends(Math.max) };
}
