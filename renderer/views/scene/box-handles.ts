// A box along the project's axes, with a handle in the middle of each face.
import { Vector3 } from 'three';
import { centreOf, cornersOf, type Box } from '../../../core/scan/box.ts';
import { dot, outline, pathOfLines } from '../overlay/ink.ts';
import { between, distance, type Drag, type Spot } from '../stage/gestures.ts';
import type { Rig } from './rig.ts';

interface Handle {
  side: 'min' | 'max';
  axis: number;
  at: Spot;
  /** Where it is in the view after a move of one metre. */
  perMetre: Spot;
}

const GRAB_PIXELS = 10;
const THINNEST = 0.001;
/** A box between two points of a flat floor needs some height too. This is its share of their distance. */
const PADDING = 0.1;

function handlesOf(box: Box, rig: Rig): Handle[] {
  return (['min', 'max'] as const).flatMap((side) =>
    [0, 1, 2].flatMap((axis) => {
      const place = new Vector3(...centreOf(box)).setComponent(axis, box[side][axis]);
      const pixel = 1 / rig.pixelsPerMetre(rig.depthOf(place));
      const [at, moved] = [0, pixel].map((step) =>
        rig.project(place.clone().setComponent(axis, box[side][axis] + step)),
      );
      // A handle that moves straight at the camera cannot be dragged.
      if (!at || !moved || distance(at, moved) < 0.1) return [];
      return { side, axis, at, perMetre: between(at, moved).map((step) => step / pixel) as Spot };
    }),
  );
}

export function paintBox(context: CanvasRenderingContext2D, box: Box, rig: Rig, color: string): void {
  const corners = cornersOf(box).map((corner) => new Vector3(...corner));
  const edges = corners.flatMap((from, corner) =>
    [1, 2, 4].flatMap((bit) => (corner & bit ? [] : rig.projectLine(from, corners[corner | bit]))),
  );
  outline(context, pathOfLines(edges), color);
  for (const { at } of handlesOf(box, rig)) dot(context, at, color, 4.5);
}

/** Undefined unless there is a handle at `from`. */
export function dragHandle(box: Box, rig: Rig, from: Spot, change: (box: Box) => void): Drag | undefined {
  const [handle] = handlesOf(box, rig).sort((a, b) => distance(a.at, from) - distance(b.at, from));
  if (!handle || distance(handle.at, from) > GRAB_PIXELS) return;
  const {
    side,
    axis,
    perMetre: [across, down],
  } = handle;
  return {
    move(at) {
      const [x, y] = between(from, at);
      const wanted = box[side][axis] + (x * across + y * down) / (across * across + down * down);
      const moved: Box = { min: [...box.min], max: [...box.max] };
      moved[side][axis] =
        side === 'min' ? Math.min(wanted, box.max[axis] - THINNEST) : Math.max(wanted, box.min[axis] + THINNEST);
      change(moved);
    },
  };
}

/** The box that has both points, and is flat in no direction. */
export function boxBetween(a: Vector3, b: Vector3): Box {
  const half = a
    .clone()
    .sub(b)
    .toArray()
    .map((length) => Math.abs(length) / 2 + PADDING * a.distanceTo(b));
  const [min, max] = [-1, 1].map((sign) =>
    a
      .clone()
      .lerp(b, 0.5)
      .addScaledVector(new Vector3(...half), sign)
      .toArray(),
  );
  return { min, max };
}
