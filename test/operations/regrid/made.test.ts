import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { withJob } from '../../../core/base/jobs/job.ts';
import { pointFields, pointsOf } from '../../../core/scan/points.ts';
import { indexLayout } from '../../../core/scan/raster/layout.ts';
import { rasterise } from '../../../core/scan/raster/raster.ts';
import { widened } from '../../../core/scan/raster/widen.ts';
import { POINT, readWindow } from '../../../core/scan/raster/window.ts';
import type { Scan } from '../../../core/scan/scan.ts';
import { applyOperations } from '../../../core/operations/apply.ts';
import { diffScanSets } from '../../../core/operations/diff/diff.ts';
import { withDefaults } from '../../../core/operations/table.ts';
import { EXPORT_KINDS } from '../../../core/export/kinds.ts';
import type { Cell } from '../../support/grids.ts';
import { noScans, openScans, readColumns, runExporter, scanPath } from '../../support/scans.ts';
import { cellsIn, cloudOf, randomFrom, regridded, shuffled, simulate, tilted } from './support.ts';

const { even } = randomFrom(9);
const site = async (name: string) => (await openScans(scanPath(`../sites/${name}.ply`)))[0];
const NO_STATION = /does not look like one station.*--viewpoint/;

/** One point for each cube of 10 cm. */
function thinned(cells: Cell[]) {
  const cubeOf = (cell: Cell) =>
    cell
      .slice(2)
      .map((value) => Math.floor(10 * value + 0.37))
      .join();
  return [...new Map(shuffled(cells).map((cell) => [cubeOf(cell), cell])).values()];
}

const shownIn = (scan: Scan, widen: boolean) =>
  withJob({}, async (job) => {
    const fields = pointFields(scan.header.fields);
    const raster = await rasterise(
      widen ? await widened(scan, job) : scan,
      { layout: indexLayout(scan.header.grid!), fields },
      job,
    );
    const window = readWindow(raster, { x: 0, y: 0, width: raster.width, height: raster.height });
    return {
      ...pointsOf(fields, window),
      filled: window.state.filter((state) => state === POINT).length / window.records,
    };
  });

describe('a thinned station', async () => {
  const cells = thinned(simulate({ jitter: 0.5 }));
  const { scan, report, warnings } = await regridded(cloudOf(cells));

  test('gets a grid that is said to be made, and keeps every record as it was', async () => {
    expect(warnings).toEqual([expect.stringMatching(/made, as the scanner's lattice was not found.*viewpoint 0,0,0/)]);
    expect(report.spacing).toBeGreaterThan(0.04);
    expect(report.spacing).toBeLessThan(0.12);
    expect(await readColumns(scan)).toMatchObject(await readColumns(cloudOf(cells)));
    expect(report.filled).toBeCloseTo((await shownIn(scan, false)).filled, 6);
  });

  test('is drawn wide enough to fill its panorama, but not its skylight', async () => {
    expect(report.filled).toBeLessThan(0.5);
    const { filled } = await shownIn(scan, true);
    expect(filled).toBeGreaterThan(0.95);
    expect(filled).toBeLessThan(0.999);
  });

  test('has a mesh that covers the hall', async () => {
    const { path } = await runExporter(await EXPORT_KINDS.mesh.load(), [scan], { format: 'obj' });
    const lines = readFileSync(path('out.obj'), 'utf8')
      .split('\n')
      .map((line) => line.split(' '));
    const vertices = lines.filter(([kind]) => kind === 'v').map((words) => words.slice(1, 4).map(Number));
    let floor = 0;
    for (const [, ...corners] of lines.filter(([kind]) => kind === 'f')) {
      const [a, b, c] = corners.map((corner) => vertices[parseInt(corner) - 1]);
      if ([a, b, c].every(([, , z]) => z < -1.48))
        floor += ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2;
    }
    // 13 x 9 m, less the column, its shadow, and the circle under the tripod.
    expect(floor).toBeGreaterThan(90);
    expect(floor).toBeLessThan(110);
  });

  test('loses next to nothing to the filter for stray points', async () => {
    const cleaned = await withJob({}, (job) => applyOperations(scan, [withDefaults('stray')], job));
    expect(cleaned.header.records / scan.header.records).toBeGreaterThan(0.995);
  });

  test.each(['stack', 'e57', 'ply'] as const)('goes to %s and comes back as a made grid', async (kind) => {
    const { path } = await runExporter(await EXPORT_KINDS[kind].load(), [scan], {
      format: kind === 'ply' ? 'binary' : kind,
    });
    const [again] = await openScans(path(`out.${kind}`));
    const differences = await withJob({}, (job) =>
      diffScanSets({ scans: [scan], photos: [] }, { scans: [again], photos: [] }, job),
    );
    expect(differences.filter(({ subject }) => subject !== 'fields')).toEqual([]);
    expect(await shownIn(again, true)).toEqual(await shownIn(scan, true));
  });
});

describe('a cloud that is no single station', () => {
  const random = Array.from({ length: 20_000 }, (): Cell => [0, 0, 10 * even() - 5, 10 * even() - 5, 10 * even() - 5]);
  const hall = () => simulate({ columns: 300, rows: 120 });

  test.each<[string, () => Cell[]]>([
    ['random points', () => random],
    ['two halls', () => thinned([...hall(), ...simulate({ columns: 300, rows: 120, pose: tilted(0, [13.3, 0, 0]) })])],
    [
      'a terrain model far from the origin',
      () =>
        Array.from({ length: 40_000 }, (_, at): Cell => [
          0,
          0,
          5e5 + (at % 200),
          5e6 + Math.floor(at / 200),
          300 + Math.sin(at / 3000),
        ]),
    ],
    [
      'a walk along a corridor',
      () =>
        Array.from({ length: 400 * 100 }, (_, at): Cell => {
          const [along, angle] = [0.1 * Math.floor(at / 100), (2 * Math.PI * (at + 0.5)) / 100];
          const range = Math.min(2 / Math.abs(Math.cos(angle)), 1.5 / Math.abs(Math.sin(angle)));
          return [0, 0, 5 + along, 30 + range * Math.cos(angle), range * Math.sin(angle)];
        }),
    ],
  ])('is refused: %s', async (_, cells) => {
    await expect(regridded(cloudOf(cells()))).rejects.toThrow(NO_STATION);
  });

  test('takes a viewpoint and a step from the user, and shows the nearest record of each cell', async () => {
    const { scan, report, viewpoint } = await regridded(cloudOf(random), { viewpoint: [1, 2, 0], angularStep: 10 });
    expect(viewpoint!.position).toEqual([1, 2, 0]);
    expect([report.azimuthStep, report.elevationStep, scan.header.grid!.columns]).toEqual([10, 10, 36]);
    const rangeOf = (x: number, y: number, z: number) => Math.hypot(x - 1, y - 2, z);
    const nearest = new Map<number, number>();
    for (const [column, row, x, y, z] of await cellsIn(scan)) {
      nearest.set(36 * row + column, Math.min(nearest.get(36 * row + column) ?? Infinity, rangeOf(x, y, z)));
    }
    const { x, y, z } = await shownIn(scan, false);
    expect([...nearest.keys()].map((cell) => rangeOf(x[cell], y[cell], z[cell]))).toEqual([...nearest.values()]);
  });
});

describe.skipIf(noScans)('real stations', () => {
  test.each(['garage/00', 'garage/06', 'garage/12', 'trees/00', 'trees/01'])('%s gets a grid', async (name) => {
    const { scan } = await regridded(await site(name));
    expect((await shownIn(scan, true)).filled).toBeGreaterThan(0.75);
  });

  test('a profile scanner has its steps of about a degree found', async () => {
    const { report } = await regridded(await site('room/00'));
    expect(report.spacing).toBe(0);
    expect(report.elevationStep).toBeCloseTo(0.972, 2);
  });

  test('the garage, merged, is refused', async () => {
    const { poses } = JSON.parse(readFileSync(scanPath('../sites/garage.json'), 'utf8'));
    const merged: Cell[] = [];
    for (const name of ['00', '03', '06', '09']) {
      const m = (poses[`${name}.ply`] ?? poses[Number(name)]).flat();
      for (const [, , x, y, z] of await cellsIn(await site(`garage/${name}`))) {
        merged.push([0, 0, ...[0, 4, 8].map((at) => m[at] * x + m[at + 1] * y + m[at + 2] * z + m[at + 3])] as Cell);
      }
    }
    await expect(regridded(cloudOf(merged))).rejects.toThrow(NO_STATION);
  });
});
