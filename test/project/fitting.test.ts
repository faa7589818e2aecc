import { beforeAll, describe, expect, test } from 'vitest';
import { centreOf, sizeOf } from '../../core/scan/box.ts';
import { memoryScan, newHeader } from '../../core/scan/memory-scan.ts';
import { applyPose, IDENTITY_POSE, invertPose, withAngles, type Vector } from '../../core/scan/pose.ts';
import type { Mask } from '../../core/operations/table.ts';
import { dice } from '../../core/project/fitting/planes.ts';
import { fitWalls } from '../../core/project/fitting/walls.ts';
import type { MeasuredVertex, Snap } from '../../core/project/measuring/measurement.ts';
import { resultsOf } from '../../core/project/measuring/results.ts';
import { MATERIALS } from '../../core/project/sample/materials.ts';
import { box, cylinder, distanceTo } from '../../core/project/sample/solids.ts';
import { roleField } from '../support/grids.ts';
import { tiled } from './tiles/support.ts';

const { white } = MATERIALS;
/** A room of 8 x 6 x 3 m around the scanner, with a pipe, a thin riser, a tank and a square post. */
const SOLIDS = [
  box(white, [4, 5], [-9, 9], [-9, 9]),
  box(white, [-5, -4], [-9, 9], [-9, 9]),
  box(white, [-9, 9], [3, 4], [-9, 9]),
  box(white, [-9, 9], [-4, -3], [-9, 9]),
  box(white, [-9, 9], [-9, 9], [-2, -1.5]),
  box(white, [-9, 9], [-9, 9], [1.5, 2]),
  cylinder(white, [-4, -2.8, 0.6], 0, 8, 0.11),
  cylinder(white, [0.3, 1.2, -1.5], 2, 3, 0.03),
  cylinder(white, [-3, 0, -1.5], 2, 2.5, 0.6),
  box(white, [-1.6, -1.3], [1.7, 2], [-1.5, 1.5]),
];
const NOISE = 0.003;
const POSE = withAngles({ ...IDENTITY_POSE, translation: [558300, 5240800, 70] }, [0, 0, 27]);

function rangeToward(target: Vector) {
  const ray = target.map((part) => part / Math.hypot(...target)) as Vector;
  let range = Infinity;
  for (const solid of SOLIDS) range = Math.min(range, distanceTo(solid, [0, 0, 0], ray));
  return { ray, range };
}

/** Without a grid it keeps one point in eight. */
function scanOfRoom(gridded: boolean) {
  const [columns, rows, roll] = [900, 300, dice()];
  const cells: number[][] = [];
  for (let cell = 0; cell < columns * rows; cell++) {
    if (!gridded && roll() > 1 / 8) continue;
    const [column, row] = [Math.floor(cell / rows), cell % rows];
    const [azimuth, elevation] = [column, row - rows / 2].map((step) => ((step + 0.5) * 2 * Math.PI) / columns);
    const { ray, range } = rangeToward([Math.cos(azimuth), Math.sin(azimuth), Math.tan(elevation)]);
    const measured = range + NOISE * Math.sqrt(-2 * Math.log(roll())) * Math.cos(2 * Math.PI * roll());
    cells.push([...ray.map((part) => part * measured), row, column]);
  }
  const roles = (['x', 'y', 'z', 'row', 'column'] as const).slice(0, gridded ? 5 : 3);
  const fields = roles.map((role, at) => roleField(role, at < 3 ? 'float32' : 'uint16'));
  const grid = gridded ? { columns, rows, firstColumn: 0, firstRow: 0 } : null;
  const values = roles.map((_, at) => new (at < 3 ? Float32Array : Uint16Array)(cells.map((cell) => cell[at])));
  return memoryScan(newHeader({ name: 'Room', records: cells.length, fields, grid, pose: POSE }), values);
}

describe.each([true, false])('with a grid: %s', (gridded) => {
  let scan: ReturnType<typeof scanOfRoom>;
  beforeAll(() => void (scan = scanOfRoom(gridded)));

  test('snaps to planes, edges, corners and pipes through 3 mm of noise, and finds the walls', async () => {
    const { reader } = await tiled(scan);
    const click = async (target: Vector, snap: Snap, masks: Mask[] = []) => {
      const { ray, range } = rangeToward(target);
      const picked = applyPose(POSE, ray.map((part) => part * (range + NOISE)) as Vector);
      const snapped = await reader.snap({ picked, snap, reach: 0.1 }, masks);
      return (snapped && { ...snapped, station: 1, row: null, column: null }) as MeasuredVertex;
    };
    const inRoom = ({ position }: MeasuredVertex) => applyPose(invertPose(POSE), position);
    const near = (...values: number[]) => values.map((value) => expect.closeTo(value, 2.4));

    const corner = await click([4, 2.95, -1.45], 'auto');
    expect([corner.fit!.shape, inRoom(corner)]).toEqual(['corner', near(4, 3, -1.5)]);
    expect(corner.fit!.rms).toSatisfy((rms: number) => rms > NOISE / 3 && rms < NOISE);
    const post = await click([-1.35, 1.7, 0], 'edge');
    expect(inRoom(post).slice(0, 2)).toEqual(near(-1.3, 1.7));

    // The clicks are neither level nor on the edge.
    for (const [x, y] of [
      [1, 1],
      [1, -1],
      [-1, 1],
      [-1, -1],
    ]) {
      const targets: Vector[] = [
        [4 * x, 2.2 * y, -0.1],
        [3.94 * x, 3 * y, -0.5],
        [3.1 * x, 3 * y, 0],
      ];
      const vertices = await Promise.all(targets.map((target) => click(target, 'auto')));
      expect(vertices.map(({ fit }) => fit!.shape)).toEqual(['plane', 'edge', 'plane']);
      expect(Math.abs(resultsOf({ kind: 'angle', vertices }).angle! - 90)).toBeLessThan(0.2);
    }

    const across = [await click([1.5, 3, 0], 'plane'), await click([1, -3, -0.6], 'plane')];
    expect(resultsOf({ kind: 'offset', vertices: across }).length).toBeCloseTo(6, 2.4);

    for (const [target, diameter] of [
      [[0.5, -2.8, 0.62], 0.22],
      [[-1.5, -2.8, 0.55], 0.22],
      [[0.3, 1.2, 0.1], 0.06],
      [[-3, 0.2, 0], 1.2],
    ] as [Vector, number][]) {
      const pipe = await click(target, 'pipe');
      expect.soft(2 * (pipe?.fit?.radius ?? 0), String(target)).toBeCloseTo(diameter, 2.1);
    }

    const refused: [Vector, Snap][] = [
      [[4, 0.5, 0], 'edge'],
      [[3.95, 3, 0], 'corner'],
      [[4, 0.5, 0], 'pipe'],
      [[3.95, 3, 0], 'pipe'],
      [[-1.35, 1.7, 0], 'pipe'],
      [[-3, 0.2, 0], 'auto'],
      [[0.5, -2.8, 0.62], 'auto'],
    ];
    for (const [target, snap] of refused) expect.soft(await click(target, snap), `${snap} at ${target}`).toBeNull();
    const floor: Mask = { type: 'hide', selection: { shape: 'box', min: [0, 0, 68], max: [1e6, 1e7, 68.52] } };
    expect((await click([4, 2.95, -1.45], 'auto', [floor])).fit!.shape).toBe('edge');

    const walls = fitWalls({ facets: await reader.facets(5000, []) })!;
    expect(walls.heading).toBeCloseTo(27, 1);
    expect(sizeOf(walls)).toEqual([8.3, 6.3, 3.3].map((length) => expect.closeTo(length, 1)));
    expect(centreOf(walls)).toEqual(POSE.translation.map((value) => expect.closeTo(value, 1)));
  });
});
