import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyPose, composePoses, invertPose, linearOf, quaternionOf, type Pose } from '../../core/scan/pose.ts';

const near = (values: number[]) => values.map((value) => expect.closeTo(value, 9));

test('a quarter turn about z takes +X to +Y, even with an unnormalised quaternion', () => {
  expect(applyPose({ rotation: [3, 0, 0, 3], translation: [10, 0, 0] }, [1, 0, 0])).toEqual(near([10, 1, 0]));
});

test('rotations survive as matrices, and a pose undoes its inverse', async () => {
  const part = fc.integer({ min: -9, max: 9 });
  const rotations = fc.tuple(part, part, part, part).filter((parts) => parts.some(Boolean));
  await fc.assert(
    fc.property(rotations, (rotation) => {
      const pose: Pose = { rotation, translation: [1, -2, 3] };
      const matrix = linearOf(pose);
      const again = quaternionOf({ matrix, translation: pose.translation })!;
      expect(linearOf({ ...pose, rotation: again })).toEqual(near(matrix));
      expect(applyPose(composePoses(invertPose(pose), pose), [4, 5, 6])).toEqual(near([4, 5, 6]));
    }),
    { seed: 1 },
  );
});

test('a matrix that scales or mirrors has no quaternion', () => {
  expect(quaternionOf({ matrix: [2, 0, 0, 0, 2, 0, 0, 0, 2], translation: [0, 0, 0] })).toBeNull();
  expect(quaternionOf({ matrix: [1, 0, 0, 0, 1, 0, 0, 0, -1], translation: [0, 0, 0] })).toBeNull();
});
