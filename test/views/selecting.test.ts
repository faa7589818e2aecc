import { Vector3 } from 'three';
import { describe, expect, test } from 'vitest';
import { applyPose, IDENTITY_POSE, withAngles, type Vector } from '../../core/scan/pose.ts';
import { hiddenPoints } from '../../core/operations/evaluate.ts';
import { selectionSchema, type Selection } from '../../core/operations/schema.ts';
import { mayCover, tiedSelection } from '../../core/operations/selection.ts';
import { dice } from '../../core/project/fitting/planes.ts';
import type { MeasuredVertex } from '../../core/project/measuring/measurement.ts';
import { drawingOf, type Place } from '../../renderer/views/overlay/figures.ts';
import { placeLabels } from '../../renderer/views/overlay/labels.ts';
import { dragHandle } from '../../renderer/views/scene/box-handles.ts';
import { ClipVolume, turnOf } from '../../renderer/views/scene/clip-volume.ts';
import { seenWithin } from '../../renderer/views/scene/picking.ts';
import { Rig } from '../../renderer/views/scene/rig.ts';
import type { Spot } from '../../renderer/views/stage/gestures.ts';

const VIEW = { width: 800, height: 600 };
const POSE = withAngles({ ...IDENTITY_POSE, translation: [558300, 5240800, 70] }, [2, -1, 40]);
const BOX = { min: [558294, 5240797, 60] as Vector, max: [558305, 5240804, 80] as Vector, heading: 25 };
const SLICE = { bottom: 66, top: 75 };
const CLIP = { box: { min: BOX.min, max: BOX.max, yaw: (25 * Math.PI) / 180 }, slice: SLICE };

const roll = dice();
const stored = Array.from({ length: 5000 }, () => [0, 1, 2].map(() => 20 * roll() - 10) as Vector);
const placed = stored.map((point) => new Vector3(...applyPose(POSE, point)));
const [x, y, z] = [0, 1, 2].map((axis) => Float64Array.from(stored, (point) => point[axis]));

function selected(selection: Selection, pose = POSE) {
  const stores = selectionSchema.parse(JSON.parse(JSON.stringify(selection)));
  const points = { x, y, z, valid: new Uint8Array(x.length).fill(1) };
  const frame = { grid: null, pose, viewpoint: [0, 0, 0] as Vector };
  return Array.from(hiddenPoints([{ type: 'hide', selection: stores }], frame, points), Boolean);
}

describe.each([false, true])('an outline in 3D, orthographic: %s', (orthographic) => {
  const rig = Object.assign(new Rig(VIEW), { orthographic });
  rig.fit(BOX);
  // Among the points, so that some lie behind the camera.
  if (!orthographic) rig.eye.set(558298, 5240796, 72);
  // prettier-ignore
  const lasso = seenWithin(rig, [[-200, -150], [100, -150], [100, 0], [0, 0], [0, 200], [-200, 200]]);
  const inLasso = placed.map((point) => {
    const [across, down] = rig.project(point) ?? [NaN, NaN];
    return across >= 200 && down >= 150 && ((across < 500 && down < 300) || (across < 400 && down < 500));
  });
  const inClip = placed.map((point) => new ClipVolume({ box: BOX, slice: SLICE }).containsPoint(point));

  test('takes the points that the camera shows in it and the clipping leaves, or all the others', () => {
    const wanted = inLasso.map((inside, at) => inside && inClip[at]);
    expect(wanted.filter(Boolean).length).toBeGreaterThan(20);
    expect(selected(lasso)).toEqual(inLasso);
    expect(selected({ ...lasso, clip: CLIP })).toEqual(wanted);
    expect(selected({ shape: 'inverse', of: [lasso], clip: CLIP })).toEqual(
      inClip.map((seen, at) => seen && !inLasso[at]),
    );
  });

  test('keeps its points when the station moves', () => {
    const inverse: Selection = { shape: 'inverse', of: [lasso], clip: CLIP };
    for (const shape of [{ ...lasso, clip: CLIP }, inverse])
      expect(selected(tiedSelection(shape, POSE), IDENTITY_POSE)).toEqual(selected(shape));
  });

  test('is not kept for a station that it misses', () => {
    const around = (point: Vector3) => ({
      min: point.clone().subScalar(0.01).toArray(),
      max: point.clone().addScalar(0.01).toArray(),
    });
    const reached = placed.map((point) => mayCover({ ...lasso, clip: CLIP }, around(point)));
    expect(reached.filter((may, at) => !may && inLasso[at] && inClip[at])).toEqual([]);
    expect(reached.filter(Boolean).length).toBeLessThan(placed.length / 5);
  });
});

test('the inverse of cells selects nothing in a scan that has none', () => {
  // prettier-ignore
  expect(selected({ shape: 'inverse', of: [{ shape: 'rectangle', points: [[0, 0], [2, 2]] }] })).not.toContain(true);
});

test('a face of a turned box moves along its own axis, and the opposite one stays', () => {
  const rig = new Rig(VIEW);
  rig.fit(BOX);
  const face = (box: typeof BOX, side: 'min' | 'max') =>
    new Vector3(box[side][0], (box.min[1] + box.max[1]) / 2, 70).applyMatrix4(turnOf(box));
  const from = rig.project(face(BOX, 'max'))!;
  let moved = BOX;
  dragHandle(BOX, rig, from, (box) => (moved = box as typeof BOX))!.move([from[0] + 40, from[1]], [40, 0]);
  const way = face(moved, 'max').sub(face(BOX, 'max'));
  expect(face(moved, 'min').distanceTo(face(BOX, 'min'))).toBeLessThan(1e-6);
  expect(way.length()).toBeGreaterThan(0.5);
  expect(way.y / way.x).toBeCloseTo(Math.tan(CLIP.box.yaw), 5);
});

test('labels in a crowd neither overlap nor leave the view', () => {
  const wanted = Array.from({ length: 60 }, () => ({
    at: [50 * roll(), 300 + 30 * roll()] as Spot,
    width: 60,
    height: 18,
  }));
  const spots = placeLabels(wanted, VIEW, [{ at: [30, 330], width: 60, height: 18 }]).filter((spot) => spot !== null);
  const rooms = [[30, 330], ...spots];
  const clashes = rooms.filter((a) =>
    rooms.some((b) => a !== b && Math.abs(a[0] - b[0]) < 60 && Math.abs(a[1] - b[1]) < 18),
  );
  expect(spots.length).toBeGreaterThan(8);
  expect([clashes, spots.filter(([across]) => across < 30)]).toEqual([[], []]);
});

test('a figure has no label where part of it has no place, or none of it is in view', () => {
  const vertex = (station: number, across: number): MeasuredVertex => ({
    station,
    position: [across, 50, 0],
    row: 0,
    column: 0,
  });
  const spotOf = ({ station, position }: Place) => (station === 1 ? ([position[0], position[1]] as Spot) : null);
  const linesOf = (...ends: Place[]) => (ends.every(spotOf) ? [ends.map(spotOf) as [Spot, Spot]] : []);
  const labelAt = (...vertices: MeasuredVertex[]) =>
    drawingOf({ kind: 'distance', vertices }, { spotOf, linesOf }, VIEW).labelAt;
  expect(labelAt(vertex(1, 100), vertex(1, 300))).toEqual([200, 50]);
  expect(labelAt(vertex(1, 100), vertex(2, 300))).toBeNull();
  expect(labelAt(vertex(1, 900), vertex(1, 1200))).toBeNull();
});
