// Which way each place of a panorama looks, so that it can show where the 3D view does.
import { add, invertPose, linearOf, multiply, subtract, applyPose, type Vector } from '../../../core/scan/pose.ts';
import { levelling } from '../../../core/scan/viewpoint.ts';
import { levelCount, levelSize, type CellAddress, type Pyramid } from '../../../core/project/tiles/pure/summary.ts';
import type { PickedRecord } from '../../../core/project/tiles/pure/planes.ts';
import type { Gaze } from '../data/sight.svelte.ts';
import type { Spot } from '../stage/gestures.ts';

/** Where the 3D view looks, as places in a picture. */
export interface Footprint {
  /** Of what it shows from this station, closed. */
  outline: Spot[];
  /** Where its middle is, when it looks from elsewhere. */
  middle: Spot | null;
}

type Panorama = Pick<Pyramid, 'width' | 'height' | 'angularSteps' | 'closed'> & {
  header: Pick<Pyramid['header'], 'pose'>;
};

const PROBES = { across: 5, down: 3 };
const STEPS_A_SIDE = 16;

/** A few cells all over the smallest level. */
export function probesOf(pyramid: Pyramid): CellAddress[] {
  const level = levelCount(pyramid) - 1;
  const { width, height } = levelSize(pyramid, level);
  return Array.from({ length: PROBES.across * PROBES.down }, (_, at) => ({
    ...{ layer: 0, level },
    x: Math.floor((((at % PROBES.across) + 0.5) / PROBES.across) * width),
    y: Math.floor(((Math.floor(at / PROBES.across) + 1) / (PROBES.down + 1)) * height),
  }));
}

/**
 * From a direction in the project frame to a place in the picture. The steps are known, and the records tell where
 * they start. Null where the grid is not one of angles.
 */
export function bearingsOf(
  { width, angularSteps, closed, header: { pose } }: Panorama,
  records: Pick<PickedRecord, 'pixel' | 'position'>[],
): ((direction: Vector) => Spot) | null {
  if (!angularSteps?.azimuthStep || !angularSteps.elevationStep) return null;
  const [across, down] = [closed ? (2 * Math.PI) / width : angularSteps.azimuthStep, angularSteps.elevationStep].map(
    Math.abs,
  );
  const [unturn, level] = [linearOf(invertPose(pose)), levelling(angularSteps.up)];
  const anglesOf = (direction: Vector): Spot => {
    const [x, y, z] = multiply(level, multiply(unturn, direction));
    return [Math.atan2(y, x), Math.atan2(z, Math.hypot(x, y))];
  };
  const scanner = applyPose(pose, angularSteps.viewpoint);
  // What each record takes for the azimuth of the picture's middle, and for the elevation of its top.
  const votes = records.flatMap(({ pixel: [x, y], position }) => {
    if (!position) return [];
    const [azimuth, elevation] = anglesOf(subtract(position, scanner));
    const middle = azimuth + (x + 0.5 - width / 2) * across;
    return [[Math.cos(middle), Math.sin(middle), elevation + (y + 0.5) * down] as Vector];
  });
  if (votes.length === 0) return null;
  const [cosine, sine, tops] = votes.reduce(add);
  return (direction) => {
    const [azimuth, elevation] = anglesOf(direction);
    const turn = Math.atan2(sine, cosine) - azimuth;
    return [width / 2 + Math.atan2(Math.sin(turn), Math.cos(turn)) / across, (tops / votes.length - elevation) / down];
  };
}

/** The directions along the rim of the 3D view. */
export function rimOf({ right, up, forward, spread }: Gaze): Vector[] {
  const corners = [
    [-1, -1],
    [1, -1],
    [1, 1],
    [-1, 1],
  ];
  return Array.from({ length: 4 * STEPS_A_SIDE + 1 }, (_, at) => {
    const [from, to] = [0, 1].map((next) => corners[(Math.floor(at / STEPS_A_SIDE) + next) % 4]);
    const [x, y] = spread.map(
      (half, axis) => half * (from[axis] + (to[axis] - from[axis]) * ((at / STEPS_A_SIDE) % 1)),
    );
    return forward.map((ahead, axis) => ahead + x * right[axis] + y * up[axis]) as Vector;
  });
}

/** How many cells across and down one point of the project frame shows from another. Null without a grid of angles. */
export function cellsBetween({ angularSteps, header: { pose } }: Panorama, from: Vector, to: Vector): Spot | null {
  if (!angularSteps?.azimuthStep || !angularSteps.elevationStep) return null;
  const [start, end] = [from, to].map((point) => {
    const [x, y, z] = multiply(
      levelling(angularSteps.up),
      subtract(applyPose(invertPose(pose), point), angularSteps.viewpoint),
    );
    return [Math.atan2(y, x), Math.atan2(z, Math.hypot(x, y))];
  });
  const turn = Math.atan2(Math.sin(start[0] - end[0]), Math.cos(start[0] - end[0]));
  return [turn / Math.abs(angularSteps.azimuthStep), (start[1] - end[1]) / Math.abs(angularSteps.elevationStep)];
}
