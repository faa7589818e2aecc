import { enclosingBox, movedBox, type Box } from '../../../scan/box.ts';
import { motionBetween, samePose, type Pose, type Vector } from '../../../scan/pose.ts';
import { stretchOf } from '../../../scan/attributes/pure/histogram.ts';
import type { Pyramid } from './summary.ts';

const within = (box: Box, limits: Box): Box => {
  const clamped = (corner: Vector): Vector =>
    corner.map((value, axis) => Math.min(limits.max[axis], Math.max(limits.min[axis], value))) as Vector;
  return { min: clamped(box.min), max: clamped(box.max) };
};

/** The pyramid of a station that has moved. No tile is read, so after a turn its boxes may be a little too large. */
export function placedPyramid(pyramid: Pyramid, pose: Pose): Pyramid {
  const { header, extents, stretches } = pyramid;
  if (samePose(header.pose, pose)) return pyramid;
  const placed = { ...pyramid, header: { ...header, pose } };
  const ofTiles = enclosingBox(extents.flatMap(([tiles]) => tiles.map((tile) => tile && movedBox(tile, pose))));
  if (!ofTiles || !pyramid.bounds) return placed;
  const motion = motionBetween(header.pose, pose);
  const bounds = within(movedBox(pyramid.bounds, motion), ofTiles);
  const focus = within(movedBox(pyramid.focus ?? pyramid.bounds, motion), bounds);
  return { ...placed, bounds, focus, stretches: { ...stretches, z: stretchOf([focus.min[2], focus.max[2]], 0) } };
}
