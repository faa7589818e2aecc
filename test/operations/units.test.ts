import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { memoryScan, newHeader } from '../../core/scan/memory-scan.ts';
import { numberAt, stringAt, structure } from '../../core/scan/metadata.ts';
import { photoPose } from '../../core/scan/photo.ts';
import { pointsOf } from '../../core/scan/points.ts';
import { applyPose, type Vector } from '../../core/scan/pose.ts';
import type { Scan, ScanHeader } from '../../core/scan/scan.ts';
import type { Unit } from '../../core/scan/units.ts';
import { statedViewpoint, withViewpoint } from '../../core/scan/viewpoint.ts';
import { floatsNode } from '../../core/scan/with-pose.ts';
import { applyOperations } from '../../core/operations/apply.ts';
import type { Operation } from '../../core/operations/table.ts';
import { writeSample } from '../../core/project/sample/write.ts';
import { exportScans, openScans as openPublic } from '../../core/index.ts';
import { geoKeys, openBytes, tinyLas } from '../formats/las/support.ts';
import { cellScan, roleField, sweptCells } from '../support/grids.ts';
import { openScans, readColumns, tempFolder } from '../support/scans.ts';

const US_FOOT = 1200 / 3937;
const units = (unit: Unit): Operation => ({ type: 'units', unit });
const inFeet = async () => (await openBytes(tinyLas({ records: geoKeys({ 1024: 1, 3072: 2229 }) })))[0];
const crsOf = ({ header }: Scan) => stringAt(header.fileMetadata, 'coordinateMetadata');

async function apply(scan: Scan, ...operations: Operation[]) {
  const warnings: string[] = [];
  const result = await withJob({ onWarning: (warning) => warnings.push(warning) }, (job) =>
    applyOperations(scan, operations, job),
  );
  return { ...result, warnings };
}

/** In the project frame. */
async function firstPoint(scan: Scan) {
  const { fields, records, pose } = scan.header;
  const { x, y, z, valid } = pointsOf(fields, { records, columns: new Map(Object.entries(await readColumns(scan))) });
  const at = valid.indexOf(1);
  return applyPose(pose, [x[at], y[at], z[at]]);
}

const near = (point: number[], digits = 9) => point.map((value) => expect.closeTo(value, digits));

test('points, pose, viewpoint and photos all become metres', async () => {
  const scan = cellScan(1, 1, [[0, 0, 1000, 2000, 3000]]);
  const camera = structure([['pose', structure([['translation', floatsNode('xyz', [5000, 0, 100])]])]]);
  const header: ScanHeader = {
    ...withViewpoint(scan.header, { position: [0, 500, 0] }),
    pose: { rotation: [0, 0, 0, 1], translation: [5000, 0, 0] },
    photos: [{ metadata: camera }],
  };
  const metres = await apply({ ...scan, header }, units('mm'));
  expect(await firstPoint(metres)).toEqual(near([4, -2, 3]));
  expect(statedViewpoint(metres.header)?.position).toEqual([0, 0.5, 0]);
  expect(photoPose(metres.header.photos[0])?.translation).toEqual([5, 0, 0.1]);
  expect(numberAt(camera, 'pose', 'translation', 'x')).toBe(5000);
});

test('of spherical coordinates only the range scales, and integers keep their values', async () => {
  const fields = [roleField('range', 'uint16'), roleField('azimuth', 'float32'), roleField('elevation', 'float32')];
  const columns = [Uint16Array.of(250), Float32Array.of(Math.PI / 2), Float32Array.of(0)];
  const metres = await apply(memoryScan(newHeader({ name: 'a', records: 1, fields }), columns), units('cm'));
  expect(await firstPoint(metres)).toEqual(near([0, 2.5, 0], 6));
  expect((await readColumns(metres)).sphericalRange).toEqual(columns[0]);
});

test('filters measure in metres, wherever the unit stands in the list', async () => {
  const scan = cellScan(
    8,
    4,
    sweptCells(8, 4, (column, row) => [column / 10, row / 10, column < 3 ? 9 : 11]),
  );
  expect((await apply(scan, { type: 'range', max: 3 }, units('ft'))).header.records).toBe(12);
});

describe('a file that says it is in feet', () => {
  test('becomes metres once, with its coordinate system', async () => {
    const scan = await inFeet();
    const metres = await apply(scan);
    const right = near([1, 2, 3].map((feet) => feet * US_FOOT));
    for (const each of [scan, metres, await apply(metres), await apply(metres, units('us-ft'))])
      expect(await firstPoint(each)).toEqual(right);
    expect(crsOf(metres)).toMatch(/^PROJCS\["NAD83 \/ California zone 5".*"false_easting",2000000.*UNIT\["metre",1\]/);
    expect(metres.header.warnings).toEqual([expect.stringContaining('US survey feet')]);
  });

  test('is overruled by the user, before or after that, and loses the system', async () => {
    for (const scan of [await inFeet(), await apply(await inFeet())]) {
      const overruled = await apply(scan, units('m'));
      expect(await firstPoint(overruled)).toEqual(near([1, 2, 3]));
      expect([crsOf(overruled), overruled.header.warnings]).toEqual([undefined, []]);
      expect(overruled.warnings).toEqual([expect.stringContaining('dropped')]);
    }
  });
});

test('degrees stay degrees', async () => {
  const [scan] = await openBytes(tinyLas({ records: geoKeys({ 1024: 2, 2048: 4326 }) }));
  const result = await apply(scan, units('ft'));
  expect(await firstPoint(result)).toEqual(near([1, 2, 3 * 0.3048]));
  expect(crsOf(result)).toMatch(/^GEOGCS/);
});

describe.each(['e57', 'ptx', 'ply'] as const)('from %s', (format) => {
  test.each(['e57', 'ptx', 'ply', 'las', 'stack', 'mesh'] as const)('an export as %s is in metres', async (to) => {
    const folder = tempFolder();
    const path = join(folder, `site.${format}`);
    await withJob({}, (job) =>
      writeSample(path, { columns: 40, rows: 20, stations: format === 'ply' ? 1 : 2 }, false, job),
    );
    const scan = (await openPublic(path)).at(-1)!;
    const points: Vector[] = [];
    for (const unit of [undefined, 'ft'] as const) {
      const files = await exportScans(scan, { to, out: join(folder, String(unit)), units: unit });
      points.push(await firstPoint((await openScans(files.find((file) => !/\.(png|jpg)$/.test(file))!))[0]));
    }
    expect(points[1]).toEqual(
      near(
        points[0].map((value) => value * 0.3048),
        3,
      ),
    );
  });
});
