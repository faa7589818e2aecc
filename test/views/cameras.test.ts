import { Vector3 } from 'three';
import { describe, expect, test } from 'vitest';
import { cornersOf, type Box } from '../../core/scan/box.ts';
import { Viewport } from '../../renderer/views/flat/viewport.ts';
import { dragHandle } from '../../renderer/views/scene/box-handles.ts';
import { PointBudget } from '../../renderer/views/scene/budget.ts';
import { DIRECTIONS, Rig } from '../../renderer/views/scene/rig.ts';

const VIEW = { width: 816, height: 416 };
const SITE: Box = { min: [558_300, 5_240_790, 70], max: [558_310, 5_240_798, 73] };
const near = (values: number[], digits = 4) => values.map((value) => expect.closeTo(value, digits));

describe('a flat view', () => {
  const panorama = () => new Viewport({ width: 20_000, height: 10_000, aspect: 1, wraps: true }, VIEW);

  test('fits cells in their true proportions', () => {
    expect(new Viewport({ width: 100, height: 400, aspect: 3, wraps: false }, VIEW).scale).toEqual([3, 1]);
  });

  test('zooms to the pointer, down to single cells of a large grid', () => {
    const viewport = panorama();
    const cell = viewport.cellAt([700.01, 100.01]);
    viewport.zoom([700.01, 100.01], 1e9);
    expect(viewport.cellAt([700.01, 100.01])).toEqual(cell);
    expect(viewport.scale[0]).toBeCloseTo(160);
  });

  test('wraps around only where the scan does', () => {
    const viewport = panorama();
    viewport.pan([400 + 3 * 800, 0]);
    expect([viewport.cellAt([407.99, 208])![0], viewport.cellAt([408.01, 208])![0]]).toEqual([19_999, 0]);
    const flat = new Viewport({ width: 100, height: 100, aspect: 1, wraps: false }, VIEW);
    expect(flat.cellAt([100, 208])).toBeNull();
  });
});

describe.each([false, true])('the 3D camera at UTM coordinates, orthographic: %s', (orthographic) => {
  const point = new Vector3(558_302.5, 5_240_791.25, 71);
  const fitted = () => {
    const rig = Object.assign(new Rig(VIEW), { orthographic });
    rig.fit(SITE);
    return rig;
  };

  test('fits a box closely', () => {
    const rig = fitted();
    const spots = cornersOf(SITE).map((corner) => rig.project(new Vector3(...corner))!);
    expect(spots.every(([x, y]) => x > 0 && y > 0 && x < VIEW.width && y < VIEW.height)).toBe(true);
    expect(Math.max(...spots.map(([, y]) => y)) - Math.min(...spots.map(([, y]) => y))).toBeGreaterThan(
      0.9 * VIEW.height,
    );
  });

  test('orbits about a point and zooms to it without moving it in the view', () => {
    const rig = fitted();
    const [spot, scale] = [rig.project(point)!, rig.pixelsPerMetre(rig.depthOf(point))];
    rig.orbit(point, [0.7, -0.3]);
    rig.zoom(point, 100);
    expect(rig.project(point)).toEqual(near(spot, 3));
    expect(rig.pixelsPerMetre(rig.depthOf(point)) / scale).toBeCloseTo(100, 3);
  });

  test('agrees with the camera that three draws with', () => {
    const rig = fitted();
    const { x, y, z } = point.clone().project(rig.camera(SITE));
    expect(rig.project(point)).toEqual(near([((x + 1) * VIEW.width) / 2, ((1 - y) * VIEW.height) / 2]));
    expect(Math.abs(z)).toBeLessThan(1);
  });

  test('comes back from a station to where it was', () => {
    const rig = fitted();
    const spot = rig.project(point);
    rig.standAt([558_305, 5_240_794, 71.5], DIRECTIONS.front);
    expect(rig.project(point)).toBeNull();
    rig.stepBack();
    expect(rig.project(point)).toEqual(spot);
  });
});

test("a box's handle moves one face as far as the pointer, and never through the other", () => {
  const rig = Object.assign(new Rig(VIEW), { orthographic: true });
  rig.face(DIRECTIONS.top);
  rig.fit(SITE);
  const at = (x: number) => rig.project(new Vector3(x, 5_240_794, 71.5))!;
  const boxes: Box[] = [];
  const drag = dragHandle(SITE, rig, at(558_310), (box) => boxes.push(box))!;
  for (const x of [558_307, 558_200]) drag.move(at(x), [0, 0]);
  expect(boxes.map(({ max }) => max[0])).toEqual(near([558_307, 558_300.001]));
  expect(dragHandle(SITE, rig, at(558_308), () => {})).toBeUndefined();
});

test('the point budget follows the time that frames take, and settles at rest', () => {
  const learnt = (pointsPerMillisecond: number) => {
    const budget = new PointBudget();
    for (let frame = 0; frame < 30; frame++) budget.record('moving', 1e6, 1e6 / pointsPerMillisecond);
    return budget;
  };
  const [slow, fast] = [learnt(2000), learnt(100_000)];
  expect([slow.points('moving'), slow.points('still')]).toEqual(near([70_000, 1_400_000], 0));
  expect([fast.points('moving'), fast.points('still')]).toEqual(near([3_000_000, 6_000_000], 0));
  const before = slow.points('still');
  for (const milliseconds of [400, 700, 450]) slow.record('still', 1e6, milliseconds);
  expect(slow.points('still')).toBe(before);
});
