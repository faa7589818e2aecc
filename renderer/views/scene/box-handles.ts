// An upright box with a handle in the middle of each face, and for the clipping box a knob that turns it.
import { MathUtils, Vector3 } from 'three';
import { centreOf, cornersOf, type Box } from '../../../core/scan/box.ts';
import { add, type Vector } from '../../../core/scan/pose.ts';
import { circle, dot, outline, pathOfLines } from '../overlay/ink.ts';
import { between, distance, type Drag, type Spot } from '../stage/gestures.ts';
import { turnOf, type TurnedBox } from './clip-volume.ts';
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
/** A camera that looks down or up by a smaller sine sees too little of the circle that the knob goes round. */
const LEAST_TILT = 0.12;

function handlesOf(box: TurnedBox, rig: Rig): Handle[] {
  const turn = turnOf(box);
  return (['min', 'max'] as const).flatMap((side) =>
    [0, 1, 2].flatMap((axis) => {
      const place = (step: number): Vector3 =>
        new Vector3(...centreOf(box)).setComponent(axis, box[side][axis] + step).applyMatrix4(turn);
      const pixel = 1 / rig.pixelsPerMetre(rig.depthOf(place(0)));
      const [at, moved] = [0, pixel].map((step) => rig.project(place(step)));
      // A handle that moves straight at the camera cannot be dragged.
      if (!at || !moved || distance(at, moved) < 0.1) return [];
      return { side, axis, at, perMetre: between(at, moved).map((step) => step / pixel) as Spot };
    }),
  );
}

/** The corners of the top. */
function knobsOf(box: TurnedBox, rig: Rig): Spot[] {
  return cornersOf(box)
    .slice(4)
    .flatMap((corner) => {
      const at = rig.project(new Vector3(...corner).applyMatrix4(turnOf(box)));
      return at && Math.abs(rig.rayThrough(at, 0).direction.z) > LEAST_TILT ? [at] : [];
    });
}

export function paintBox(
  context: CanvasRenderingContext2D,
  box: TurnedBox,
  rig: Rig,
  color: string,
  turns = false,
): void {
  const corners = cornersOf(box).map((corner) => new Vector3(...corner).applyMatrix4(turnOf(box)));
  const edges = corners.flatMap((from, corner) =>
    [1, 2, 4].flatMap((bit) => (corner & bit ? [] : rig.projectLine(from, corners[corner | bit]))),
  );
  outline(context, pathOfLines(edges), color);
  for (const { at } of handlesOf(box, rig)) dot(context, at, color, 4.5);
  for (const at of turns ? knobsOf(box, rig) : []) {
    dot(context, at, '#fff', 4);
    outline(context, circle(at, 5), color, 2);
  }
}

/** Undefined unless there is a handle at `from`. The face opposite stays where it is. */
export function dragHandle(box: TurnedBox, rig: Rig, from: Spot, change: (box: TurnedBox) => void): Drag | undefined {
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
      // It turns about its centre, which has moved.
      const centre = new Vector3(...centreOf(moved));
      const shift: Vector = centre.clone().applyMatrix4(turnOf(box)).sub(centre).toArray();
      change({ ...box, min: add(moved.min, shift), max: add(moved.max, shift) });
    },
  };
}

/** Undefined unless there is a knob at `from`. */
export function dragKnob(box: TurnedBox, rig: Rig, from: Spot, change: (box: TurnedBox) => void): Drag | undefined {
  if (!knobsOf(box, rig).some((at) => distance(at, from) <= GRAB_PIXELS)) return;
  const centre = centreOf(box);
  const bearingOf = (at: Spot): number => {
    const ray = rig.rayThrough(at, 0);
    const { x, y } = ray.at((box.max[2] - ray.origin.z) / ray.direction.z, new Vector3());
    return MathUtils.radToDeg(Math.atan2(y - centre[1], x - centre[0]));
  };
  return {
    move(at) {
      const heading = MathUtils.euclideanModulo((box.heading ?? 0) + bearingOf(at) - bearingOf(from) + 180, 360) - 180;
      if (Number.isFinite(heading)) change({ ...box, heading: Number(heading.toFixed(1)) });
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
