import { expect, test } from 'vitest';
import { applyPose, IDENTITY_POSE, subtract, withAngles, type Vector } from '../../core/scan/pose.ts';
import { bearingsOf } from '../../renderer/views/flat/bearings.ts';
import { scaleBarOf } from '../../renderer/views/scene/guides.ts';
import { Rig } from '../../renderer/views/scene/rig.ts';

test('the scale bar has a round length', () => {
  expect(scaleBarOf(20, 'm')).toEqual({ pixels: 100, text: '5 m' });
  expect(scaleBarOf(4000, 'm')).toEqual({ pixels: 80, text: '20 mm' });
  expect(scaleBarOf(0.1, 'm')).toEqual({ pixels: 100, text: '1,000 m' });
  expect(scaleBarOf(100, 'ft')).toEqual({ pixels: expect.closeTo(60.96), text: '2 ft' });
});

test('a few records tell where each direction lies in the panorama of a turned station', () => {
  const degree = Math.PI / 180;
  const pose = withAngles({ ...IDENTITY_POSE, translation: [558_300, 5_240_790, 70] }, [2, -3, 77]);
  const viewpoint: Vector = [1, 2, 3];
  // A degree a cell, from an azimuth of 40 and an elevation of 90.
  const positionAt = (x: number, y: number) => {
    const [azimuth, elevation] = [(40 - x) * degree, (90 - y) * degree];
    const ray = [Math.cos(azimuth) * Math.cos(elevation), Math.sin(azimuth) * Math.cos(elevation), Math.sin(elevation)];
    return applyPose(pose, ray.map((each, axis) => viewpoint[axis] + 5 * each) as Vector);
  };
  const angularSteps = {
    transposed: false,
    azimuthStep: degree,
    elevationStep: -degree,
    viewpoint,
    up: [0, 0, 1] as Vector,
  };
  const panorama = { width: 360, height: 150, closed: true, angularSteps, header: { pose } };
  const records = [10, 200, 350].map((x) => ({
    pixel: [x, 60] as [number, number],
    position: positionAt(x + 0.5, 60.5),
  }));
  const placeOf = bearingsOf(panorama, records)!;
  for (const [x, y] of [
    [1, 20],
    [123, 140],
    [359, 90],
  ])
    expect(placeOf(subtract(positionAt(x, y), applyPose(pose, viewpoint)))).toEqual([
      expect.closeTo(x),
      expect.closeTo(y),
    ]);
  expect(bearingsOf(panorama, [{ pixel: [0, 0], position: null }])).toBeNull();
});

test('a camera that stands at a station is kept with the place that it steps back to', () => {
  const [rig, other] = [0, 1].map(() => new Rig({ width: 800, height: 400 }));
  rig.fit({ min: [0, 0, 0], max: [9, 7, 3] });
  const { target } = rig;
  rig.standAt([1, 1, 1], [0.5, 0.1], 0.7);
  other.place = rig.place;
  expect(other.target).toEqual(target);
  expect([rig.look, other.look]).toEqual([{ direction: [0.5, 0.1], field: 0.7 }, null]);
});
