import { expect, test } from 'vitest';
import { memoryScan, newHeader } from '../../core/scan/memory-scan.ts';
import { structure } from '../../core/scan/metadata.ts';
import { photoPose } from '../../core/scan/photo.ts';
import {
  anglesOf,
  applyPose,
  IDENTITY_POSE,
  linearOf,
  withAngles,
  type Pose,
  type Vector,
} from '../../core/scan/pose.ts';
import type { ScanHeader } from '../../core/scan/scan.ts';
import { floatsNode, withPose } from '../../core/scan/with-pose.ts';
import { describePlacement, placementOf } from '../../core/formats/ptx/placement.ts';

const near = (values: readonly number[]) => values.map((value) => expect.closeTo(value, 8));
const at = (...translation: Vector): Pose => ({ ...IDENTITY_POSE, translation });
const scanWith = (known: Partial<ScanHeader>) =>
  memoryScan(newHeader({ name: 'a', records: 0, fields: [], ...known }), []);
const QUARTER_TURN: Pose = { rotation: [Math.SQRT1_2, 0, 0, Math.SQRT1_2], translation: [500_000, 5_000_000, 70] };

test('a scan that is already there is the same scan, whichever way the pose is written', () => {
  const scan = scanWith({ pose: at(1, 2, 3) });
  expect(withPose(scan, { matrix: linearOf(IDENTITY_POSE), translation: [1, 2, 3] })).toBe(scan);
  expect(withPose(scan, QUARTER_TURN)).toMatchObject({ changed: true, header: { pose: QUARTER_TURN } });
  expect(scan.header.pose).toEqual(at(1, 2, 3));
});

test('photos keep their place beside the scanner, except one from elsewhere that is only carried along', () => {
  const photo = (...translation: Vector) => ({
    metadata: structure([['pose', structure([['translation', floatsNode('xyz', translation)]])]]),
  });
  const unattached = true as const;
  const photos = [
    photo(15, 0, 0),
    { ...photo(10.5, 0, 0), unattached },
    { ...photo(15, 0, 0), unattached },
    { metadata: structure() },
  ];
  expect(withPose(scanWith({ pose: at(10, 0, 0), photos }), QUARTER_TURN).header.photos.map(photoPose)).toEqual([
    { rotation: near(QUARTER_TURN.rotation), translation: near([500_000, 5_000_005, 70]) },
    { rotation: near(QUARTER_TURN.rotation), translation: near([500_000, 5_000_000.5, 70]) },
    at(15, 0, 0),
    null,
  ]);
});

test.each([
  ['repeat the matrix', [10, 0, 0], [10, 0, 0], [500_000, 5_000_000, 70]],
  ['are left at the origin', [0, 0, 0], [10, 0, 0], [500_000, 5_000_000, 70]],
  ['say where the scanner stood among placed points', [3, 0, 1], [0, 0, 0], [500_000, 5_000_003, 71]],
])("a PTX's scanner lines follow when they %s", (_, position, translation, moved) => {
  const scanner = [...position, 1, 0, 0, 0, 1, 0, 0, 0, 1];
  const matrix = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, ...translation, 1];
  expect(placementOf(withPose(scanWith(describePlacement({ scanner, matrix })), QUARTER_TURN).header)).toEqual({
    scanner: near([...moved, 0, 1, 0, -1, 0, 0, 0, 0, 1]),
    matrix: near([0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1, 0, 500_000, 5_000_000, 70, 1]),
  });
});

test('angles turn about X, then Y, then Z, and come back as they were typed', () => {
  expect(applyPose(withAngles(IDENTITY_POSE, [90, 0, 90]), [0, 0, 1])).toEqual(near([1, 0, 0]));
  expect(applyPose(withAngles(IDENTITY_POSE, [0, 90, 0]), [0, 0, 1])).toEqual(near([1, 0, 0]));
  for (const angles of [
    [1, -2, 135],
    [-170, 45, -10],
    [0, 90, 30],
    [0, -90, 30],
  ] as Vector[]) {
    expect(anglesOf(withAngles(QUARTER_TURN, angles))).toEqual(near(angles));
  }
});

test('a turn keeps the scale, the mirror and the pivot', () => {
  const pivot: Vector = [558_300, 5_240_800, 70];
  const turned = withAngles({ matrix: [2, 0, 0, 0, 2, 0, 0, 0, -2], translation: [0, 0, 0] }, [0, 0, 90], pivot);
  expect(linearOf(turned)).toEqual(near([0, -2, 0, 2, 0, 0, 0, 0, -2]));
  expect(applyPose(turned, pivot)).toEqual(near([1_116_600, 10_481_600, -140]));
  expect(anglesOf(turned)).toEqual(near([0, 0, 90]));
});
