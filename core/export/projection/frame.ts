// Drawings and orthophotos look at the site along parallel rays. In their frame x runs to the right, y up, and z toward
// the viewer. It only turns the project's frame, so from above with north up the two are the same.
import { centreOf, cornersOf, enclosingBox, type Box } from '../../scan/box.ts';
import {
  applyPose,
  composePoses,
  IDENTITY_POSE,
  invertPose,
  withAngles,
  type Pose,
  type Vector,
} from '../../scan/pose.ts';
import type { ExportOptions } from '../common/options.ts';

/** Pixels. */
export const MAX_SIDE = 32_768;

export interface Frame {
  /** From project coordinates to the frame's. */
  pose: Pose;
  fromAbove: boolean;
  /** Degrees from the project's X to the frame's, anticlockwise from above. */
  heading: number;
  /** `pose` takes the frame's coordinates into `box`, and `bounds` is the box around it in the frame. */
  crop: { box: Box; pose: Pose; bounds: Box } | null;
}

/** Where the viewer stands, in degrees round the site. */
const SIDES = { top: 0, front: 0, right: 90, back: 180, left: 270 };

export const boundsOf = (points: readonly Vector[]): Box | null =>
  enclosingBox(points.map((point) => ({ min: point, max: point })));

export function frameOf(options: ExportOptions): Frame {
  const { view, crop, cropHeading = 0, format } = options;
  const fromAbove = view === 'top';
  // Many programs misplace an image that is turned, so only a sheet turns with the box unasked.
  const turn = options.heading ?? (fromAbove && format !== 'pdf' ? 0 : cropHeading);
  const heading = (turn + SIDES[view] + 360) % 360;
  const [cos, sin] = [Math.cos, Math.sin].map((of) => Number(of((heading * Math.PI) / 180).toFixed(15)) + 0);
  const pose: Pose = {
    matrix: fromAbove ? [cos, sin, 0, -sin, cos, 0, 0, 0, 1] : [cos, sin, 0, 0, 0, 1, sin, -cos, 0],
    translation: [0, 0, 0],
  };
  if (!crop) return { pose, fromAbove, heading, crop: null };
  const box = { min: crop.slice(0, 3) as Vector, max: crop.slice(3) as Vector };
  const fromBox = composePoses(pose, withAngles(IDENTITY_POSE, [0, 0, cropHeading], centreOf(box)));
  const bounds = boundsOf(cornersOf(box).map((corner) => applyPose(fromBox, corner))) ?? box;
  return { pose, fromAbove, heading, crop: { box, pose: invertPose(fromBox), bounds } };
}

/** Whether a place in the frame lies in the crop, or within `margin` of it. */
export function insideOf({ crop }: Frame, margin = 1e-6): (x: number, y: number, z: number) => boolean {
  if (!crop || !('matrix' in crop.pose)) return () => true;
  const [a, b, c, d, e, f, g, h, k] = crop.pose.matrix;
  const [u, v, w] = centreOf(crop.box).map((middle, axis) => crop.pose.translation[axis] - middle);
  const [du, dv, dw] = crop.box.max.map((high, axis) => (high - crop.box.min[axis]) / 2 + margin);
  return (x, y, z) =>
    Math.abs(a * x + b * y + c * z + u) <= du &&
    Math.abs(d * x + e * y + f * z + v) <= dv &&
    Math.abs(g * x + h * y + k * z + w) <= dw;
}

/** The nearest of 1, 2 or 5 times a power of ten that is no larger. */
export function roundDown(value: number): number {
  const power = Math.floor(Math.log10(value) + 1e-9);
  return [5, 2, 1].map((digit) => Number(`${digit}e${power}`)).find((round) => round <= value * (1 + 1e-8)) ?? value;
}
