import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { ExportBatch } from '../../core/export/batch.ts';
import type { ExportOptions } from '../../core/export/common/options.ts';
import { stationOfScan } from '../../core/export/station.ts';
import { applyOperations } from '../../core/operations/apply.ts';
import { withDefaults, type Operation } from '../../core/operations/table.ts';
import { sampleScans } from '../../core/project/sample/sample.ts';
import { ROLE_NAMES, type Field } from '../../core/scan/field.ts';
import { memoryScan, newHeader } from '../../core/scan/memory-scan.ts';
import { IDENTITY_POSE, subtract, type Vector } from '../../core/scan/pose.ts';
import { isMasked } from '../../core/scan/record-mask.ts';
import type { Scan } from '../../core/scan/scan.ts';
import { withPose } from '../../core/scan/with-pose.ts';
import { scanScenes, seeded, SITES } from '../registration/sites.ts';
import { openScans, tempFolder } from '../support/scans.ts';
import { outcomesOf, placesOf, sharesRemoved } from './site-support.ts';

const XYZ = (['x', 'y', 'z'] as const).map((role): Field => ({ name: ROLE_NAMES[role], role, storage: 'float64' }));
const cloudOf = (points: Vector[]) =>
  memoryScan(
    newHeader({ name: 'cloud', records: points.length, fields: XYZ }),
    XYZ.map((_, axis) => Float64Array.from(points, (point) => point[axis])),
  );
const applied = (scan: Scan, ...operations: Operation[]) =>
  withJob({}, (job) => applyOperations(scan, operations, job));
const pointsIn = async (scan: Scan) => (await placesOf(scan)).filter((place) => place !== null);
const cubeOf = (point: Vector, size: number) => point.map((value) => Math.floor(value / size)).join();

async function exported(scans: Scan[], options: Partial<ExportOptions>, others: Scan[] = []) {
  const folder = join(tempFolder(), 'out');
  const request = { outputs: [{ kind: 'e57' as const, options }], folder, others: others.map(stationOfScan) };
  const batch = new ExportBatch(scans.map(stationOfScan), request);
  await batch.run();
  expect(batch.items.map(({ error }) => error).filter(Boolean)).toEqual([]);
  const written = await Promise.all(batch.items.flatMap(({ files }) => files).map((file) => openScans(file)));
  return { scans: written.flat(), warnings: batch.items.flatMap(({ warnings }) => warnings) };
}

describe('thinning', () => {
  const scans = sampleScans({ columns: 120, rows: 50, stations: 3 });

  test('a merged export has one measured point of each cube, from the nearest station that has any', async () => {
    const before = await Promise.all(scans.map(pointsIn));
    const nearest = new Map<string, number>();
    const rangeOf = (cube: string, at: number) => {
      const scanner = cubeOf(scans[at].header.pose.translation, 0.3);
      return Math.hypot(
        ...subtract(...([cube, scanner].map((each) => each.split(',').map(Number)) as [Vector, Vector])),
      );
    };
    before.forEach((points, at) => {
      for (const cube of points.map((point) => cubeOf(point, 0.3)))
        nearest.set(cube, Math.min(nearest.get(cube) ?? Infinity, rangeOf(cube, at)));
    });
    const thinned = (await exported(scans, { merge: true, spacing: 0.3 })).scans;
    const after = await Promise.all(thinned.map(pointsIn));
    expect(
      after
        .flat()
        .map((point) => cubeOf(point, 0.3))
        .sort(),
    ).toEqual([...nearest.keys()].sort());
    after.forEach((points, at) => {
      const measured = new Set(before[at].map(String));
      expect(points.filter((point) => !measured.has(String(point)))).toEqual([]);
      const cubes = points.map((point) => cubeOf(point, 0.3));
      expect(cubes.filter((cube) => rangeOf(cube, at) > nearest.get(cube)! + 1e-6)).toEqual([]);
      expect(thinned[at].header.grid).toEqual(scans[at].header.grid);
    });
  });

  test('stations that are not merged are thinned one by one, after the other filters', async () => {
    const thinned = (await exported(scans, { spacing: 0.5, minRange: 3 })).scans;
    for (const [at, scan] of scans.entries()) {
      const far = await pointsIn(await applied(scan, { type: 'range', min: 3 }));
      expect(await pointsIn(thinned[at])).toHaveLength(new Set(far.map((point) => cubeOf(point, 0.5))).size);
    }
  });

  test('a station outside the crop does not stop a merged export, and is named', async () => {
    const far = withPose(scans[1], { ...IDENTITY_POSE, translation: [500, 0, 0] });
    const { scans: written, warnings } = await exported([scans[0], far], {
      merge: true,
      spacing: 0.2,
      crop: [-5, -5, -1, 5, 5, 9],
    });
    expect((await Promise.all(written.map(pointsIn))).map(({ length }) => length > 0)).toEqual([true, false]);
    expect(warnings).toContainEqual(expect.stringMatching(/Station 2.*removes every point/));
  });
});

test('half a million points, far from the origin and in no order, are thinned and rid of strays', async () => {
  const [side, corner] = [740, [500_000, 6_000_000, 0.0005] as Vector];
  const cloud = memoryScan(
    newHeader({ name: 'floor', records: side ** 2 + 3, fields: XYZ }),
    corner.map((start, axis) =>
      new Float64Array(side ** 2 + 3).map((_, n) => {
        const place = (n * 7919) % side ** 2;
        if (n >= side ** 2) return start + (axis < 2 ? 5 : [0.1, 1, 1.01][n - side ** 2]);
        return start + (axis === 2 ? 0 : ((axis === 0 ? place % side : Math.floor(place / side)) + 0.5) / 100);
      }),
    ),
  );

  const thinned = await applied(cloud, withDefaults('stray'), { type: 'thin', spacing: 0.05, across: false });
  // The middle one of each 25 stays, and nothing above the floor.
  const offsets = (await pointsIn(thinned)).map((point) =>
    String(subtract(point, corner).map((value) => Math.floor(100 * value) % 5)),
  );
  expect([offsets.length, ...new Set(offsets)]).toEqual([(side / 5) ** 2, '2,2,0']);
});

describe('a scan without a grid', () => {
  const random = seeded(5);
  const [hall] = SITES.columns(random);
  const known = [
    ...scanScenes(
      [
        {
          ...hall,
          spots: [
            [15, 9],
            [21, 10],
            [20, 15],
            [14, 15],
          ],
        },
      ],
      random,
      360,
    ),
  ];
  const scans = known.map(({ scan, truth }) => withPose(scan, truth));

  test('loses its dust, also where every point is doubled, and keeps its far walls', async () => {
    const points = await pointsIn(known[1].scan);
    const dust = Array.from({ length: 100 }, (_, n): Vector => [
      0.2 * (n % 5),
      0.2 * (Math.floor(n / 5) % 5),
      0.2 * Math.floor(n / 25),
    ]);
    const [{ records }] = await outcomesOf([cloudOf([...dust, ...dust, ...points])], withDefaults('stray'));
    expect(dust.filter((_, n) => !isMasked(records, n))).toEqual([]);
    expect(points.filter((_, n) => isMasked(records, 200 + n)).length / points.length).toBeLessThan(0.001);
  });

  test('loses over 90% of its passers-by and under 0.1% of the rest', async () => {
    const { people, rest, warnings } = await sharesRemoved(scans, hall.solids);
    expect(people).toBeGreaterThan(0.9);
    expect(rest).toBeLessThan(0.001);
    expect(warnings).toEqual([]);
  });

  test('is judged by stations that are not exported, but not by those that are not registered', async () => {
    const judged = await exported([scans[1]], { removeMoving: true }, [scans[2], known[0].scan]);
    expect(judged.scans[0].header.records).toBeLessThan(scans[1].header.records - 100);
    const raw = await exported([known[1].scan], { removeMoving: true }, [known[2].scan]);
    expect(raw.scans[0].header.records).toBe(scans[1].header.records);
    expect(raw.warnings).toContain('"0-1" is not registered to "0-2", so none of its passers-by are removed');
  });
});
