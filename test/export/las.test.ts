import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { Las } from 'copc';
import { describe, expect, test } from 'vitest';
import { realColumn, type Role } from '../../core/scan/field.ts';
import { memoryScan, newHeader } from '../../core/scan/memory-scan.ts';
import { structure } from '../../core/scan/metadata.ts';
import { pointsOf } from '../../core/scan/points.ts';
import { applyPoseToColumns } from '../../core/scan/pose.ts';
import type { Scan, ScanHeader } from '../../core/scan/scan.ts';
import { exportLas } from '../../core/export/las/export.ts';
import { sampleScans } from '../../core/project/sample/sample.ts';
import { roleField } from '../support/grids.ts';
import { noScans, openScans, readColumns, runExporter, scanPath } from '../support/scans.ts';
import { lacks } from '../support/tools.ts';

/** Exports, then reads the file with the `copc` package. */
async function exported(...scans: Scan[]) {
  const { path, warnings } = await runExporter(exportLas, scans);
  const file = readFileSync(path('out.las'));
  const header = Las.Header.parse(file);
  expect(file.length).toBe(header.pointDataOffset + header.pointCount * header.pointDataRecordLength);
  const records = await Las.Vlr.walk(path('out.las'), header);
  const content = (user: string, id: number) => {
    const record = Las.Vlr.find(records, user, id);
    return record ? file.subarray(record.contentOffset, record.contentOffset + record.contentLength) : Buffer.alloc(0);
  };
  const view = Las.View.create(
    file.subarray(header.pointDataOffset),
    header,
    Las.ExtraBytes.parse(content('LASF_Spec', 4)),
  );
  const values = (name: string) => {
    const get = view.getter(name);
    return Array.from({ length: header.pointCount }, (_, at) => get(at));
  };
  const [crs, stations] = [content('LASF_Projection', 2112), content('LASF_Spec', 3)].map((bytes) =>
    bytes.toString().slice(0, -1),
  );
  return { header, values, crs, stations, warnings };
}

/** The points of some scans in the project frame, with the real values of their fields. */
async function pointsIn(scans: Scan[]) {
  const found: Record<string, number>[] = [];
  for (const [at, scan] of scans.entries()) {
    const { fields, records, pose } = scan.header;
    const columns = await readColumns(scan);
    const { x, y, z, valid } = pointsOf(fields, { records, columns: new Map(Object.entries(columns)) });
    applyPoseToColumns(pose, x, y, z);
    const real = fields.map((field) => [field.role, realColumn(field, columns[field.name])] as const);
    valid.forEach((isPoint, i) => {
      if (isPoint)
        found.push({
          ...Object.fromEntries(real.map(([role, values]) => [role, values[i]])),
          X: x[i],
          Y: y[i],
          Z: z[i],
          station: at + 1,
        });
    });
  }
  return found;
}

function cloud(values: Partial<Record<Role, number[]>>, more: Partial<ScanHeader> = {}) {
  const zeros = values.x!.map(() => 0);
  const columns = Object.entries({ y: zeros, z: zeros, ...values });
  const fields = columns.map(([role]) => roleField(role as Role, 'float64'));
  return memoryScan(
    newHeader({ name: 'cloud', records: zeros.length, fields, ...more }),
    columns.map(([, column]) => Float64Array.from(column)),
    2,
  );
}

test('merged stations keep a tenth of a millimetre at UTM coordinates, with colour, intensity and cells', async () => {
  const scans = sampleScans({ columns: 50, rows: 20, stations: 2 });
  for (const { header } of scans) header.pose.translation = [687447.5, 6091405.25, 633];
  const { header, values, stations } = await exported(...scans);
  const points = await pointsIn(scans);
  expect(header).toMatchObject({
    minorVersion: 4,
    pointDataRecordFormat: 7,
    pointCount: points.length,
    globalEncoding: 16,
  });
  ['X', 'Y', 'Z'].forEach((axis, n) => {
    const read = values(axis);
    expect(Math.max(...read.map((value, at) => Math.abs(value - points[at][axis])))).toBeLessThan(0.0000501);
    expect([header.min[n], header.max[n]]).toEqual([Math.min(...read), Math.max(...read)]);
  });
  expect(values('Green')).toEqual(points.map(({ green }) => 257 * green));
  expect(values('Intensity')).toEqual(points.map(({ intensity }) => Math.round(65535 * intensity)));
  expect(values('row')).toEqual(points.map(({ row }) => row));
  expect(values('column')).toEqual(points.map(({ column }) => column));
  expect(values('PointSourceId')).toEqual(points.map(({ station }) => station));
  expect(stations).toBe('1 Station 1\n2 Station 2');
});

test('keeps returns and times, and says where it must clip', async () => {
  const metadata = structure([['acquisitionStart', structure([['dateTimeValue', { type: 'float', value: 1.4e9 }]])]]);
  const fields = {
    x: [1, NaN, 2, 3],
    returnIndex: [0, 0, 1, 20],
    returnCount: [2, 1, 2, 21],
    time: [0, 1, 2, 2.5],
    intensity: [0, 0, 10, 11],
  };
  const { header, values, warnings } = await exported(cloud(fields, { metadata, intensityRange: [0, 10] }));
  expect(header).toMatchObject({
    pointDataRecordFormat: 6,
    pointDataRecordLength: 30,
    globalEncoding: 17,
    fileSourceId: 1,
  });
  expect([values('ReturnNumber'), values('NumberOfReturns')]).toEqual([
    [1, 2, 15],
    [2, 2, 15],
  ]);
  expect(header.pointCountByReturn.join('')).toBe('110000000000001');
  expect(values('GpsTime')).toEqual([4e8, 4e8 + 2, 4e8 + 2.5]);
  expect(values('Intensity')).toEqual([0, 65535, 65535]);
  expect(warnings.join('\n')).toMatch(/returns up to 15[^]*misses are dropped[^]*intensity outside 0 to 10 is clipped/);
});

test('merges a gridless, colourless cloud with a station', async () => {
  const { values, warnings } = await exported(cloud({ x: [1] }), ...sampleScans({ columns: 4, rows: 4, stations: 1 }));
  expect([values('row')[0], values('Red')[0], values('row')[1]]).toEqual([2 ** 32 - 1, 0, 0]);
  expect(warnings).toContain('stations without colour are black');
});

test('chooses the step by the extent, and writes a file without points', async () => {
  const scaleOf = async (...x: number[]) => (await exported(cloud({ x }))).header.scale[0];
  expect([await scaleOf(0, 0.2), await scaleOf(0, 400_000), await scaleOf(0, 900_000)]).toEqual([
    0.000001, 0.0001, 0.001,
  ]);
  await expect(scaleOf(0, 1e12)).rejects.toMatchObject({ kind: 'limit' });
  expect((await exported(cloud({ x: [] }))).header).toMatchObject({ pointCount: 0, min: [0, 0, 0] });
});

describe('the coordinate system', () => {
  const declaring = (value: string) =>
    cloud({ x: [1] }, { fileMetadata: structure([['coordinateMetadata', { type: 'string', value }]]) });
  const inZone = (zone: number, north: boolean) => cloud({ x: [1] }, { utm: { zone, north } });

  test.skipIf(lacks('gdalsrsinfo'))('is the UTM zone to GDAL, even without its codes', async () => {
    const { crs } = await exported(inZone(55, false));
    const proj = execFileSync('gdalsrsinfo', ['-o', 'proj4', crs.replace(/,AUTHORITY\[.*?\]/g, '')], {
      encoding: 'utf8',
    });
    expect(proj).toContain('+proj=utm +zone=55 +south +datum=WGS84 +units=m');
  });

  test('comes from the zone or from what an E57 declares, where that can be written', async () => {
    expect((await exported(inZone(32, true))).crs).toMatch(/^PROJCS\["WGS 84 \/ UTM zone 32N".*"32632"\]\]$/);
    expect((await exported(declaring('LOCAL_CS["site"]'))).crs).toBe('LOCAL_CS["site"]');
    for (const scans of [[declaring('site grid')], [inZone(32, true), inZone(33, true)]]) {
      expect(await exported(...scans)).toMatchObject({
        crs: '',
        warnings: expect.arrayContaining([expect.stringMatching(/coordinate system/)]),
      });
    }
  });
});

test
  .skipIf(noScans)
  .each([
    'made/multi_return.e57',
    'made/spherical_grid.e57',
    'made/shuffled_offset_indices.e57',
    'made/utm_comment.ply',
  ])('every point of %s is there', async (name) => {
  const scans = await openScans(scanPath(name));
  const [{ values }, points] = [await exported(...scans), await pointsIn(scans)];
  expect(values('Y').map((y, at) => Math.abs(y - points[at].Y) < 0.0000501)).toEqual(points.map(() => true));
  expect(values('ReturnNumber')).toEqual(points.map(({ returnIndex = 0 }) => returnIndex + 1));
  if (scans[0].header.grid) expect(values('column')).toEqual(points.map(({ column }) => column));
});
