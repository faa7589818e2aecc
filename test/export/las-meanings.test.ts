import { Las } from 'copc';
import { describe, expect, test } from 'vitest';
import { structure } from '../../core/scan/metadata.ts';
import type { ScanHeader } from '../../core/scan/scan.ts';
import { exportE57 } from '../../core/export/e57/export.ts';
import { noPdal, pdal } from '../support/pdal.ts';
import { openScans, runExporter } from '../support/scans.ts';
import { asLas, rowScan, textPly, XYZ } from '../support/values.ts';

test.each([
  [
    'CloudCompare',
    'float scalar_Classification, float scalar_Return_Number, float scalar_Number_Of_Returns, double scalar_Gps_Time',
  ],
  ['PDAL', 'uchar classification, uchar returnnumber, uchar numberofreturns, double gpstime'],
  ['Open3D', 'int labels, uchar return_number, uchar number_of_returns, double gps_time'],
  ['PCL', 'uint label, uchar return_num, uchar num_returns, double timestamp'],
])('classes, returns and times as %s names them fill their own fields, also by way of E57', async (_, properties) => {
  const ply = await textPly(`${XYZ}, ${properties}`, ['1 0 0 2 1 2 10.5', '2 0 0 71 2 2 11.5']);
  for (const scan of [ply, ...(await openScans((await runExporter(exportE57, [ply])).path('out.e57')))]) {
    const { values, header, warnings } = await asLas(scan);
    expect(['Classification', 'ReturnNumber', 'NumberOfReturns', 'GpsTime'].map(values)).toEqual([
      [2, 71],
      [1, 2],
      [2, 2],
      [10.5, 11.5],
    ]);
    expect(header.pointCountByReturn.slice(0, 3)).toEqual([1, 1, 0]);
    expect(warnings.join()).not.toContain('these fields');
  }
});

test('a value that is no class becomes 0', async () => {
  const { values, warnings } = await asLas(
    await textPly(`${XYZ}, float label`, ['1 0 0 258', '1 0 0 -1', '1 0 0 nan', '1 0 0 255']),
  );
  expect(values('Classification')).toEqual([0, 0, 0, 255]);
  expect(warnings).toContain('LAS has whole classes from 0 to 255; other values become 0');
});

test.each([
  ['seconds of the week', 400_000, undefined, 400_000, 0],
  ['adjusted standard time', 3e8, undefined, 3e8, 1],
  ['adjusted standard time before 2011', -2e7, undefined, -2e7, 1],
  ['standard time', 1.4e9, undefined, 4e8, 1],
  ['standard time with a start', 1.4e9, 1.4e9, 4e8, 1],
  ['seconds from a start', 5, 1.4e9, 4e8 + 5, 1],
  ['nanoseconds', 1.7e18, undefined, 1.7e18, 0],
])('%s are labelled as they are written', async (_, stored, start, written, adjusted) => {
  const metadata = structure(
    start ? [['acquisitionStart', structure([['dateTimeValue', { type: 'float', value: start }]])]] : [],
  );
  const { header, values } = await asLas(rowScan([['time', 'float64', [stored]]], { metadata }));
  expect([values('GpsTime')[0], header.globalEncoding & 1]).toEqual([written, adjusted]);
});

const declaring = (value: string): Partial<ScanHeader> => ({
  fileMetadata: structure([['coordinateMetadata', { type: 'string', value }]]),
});

const WKT_2 =
  'GEOGCRS["WGS 84",DATUM["World Geodetic System 1984",ELLIPSOID["WGS 84",6378137,298.257223563]],CS[ellipsoidal,2],' +
  'AXIS["latitude",north],AXIS["longitude",east],ANGLEUNIT["degree",0.0174532925199433],ID["EPSG",4326]]';

describe('longitude and latitude', () => {
  test.each([
    [['8.5412345 47.3712345 400', '8.5412445 47.3712445 412']],
    [['-122.4194155 37.7749295 0', '-122.4194165 37.7749305 0']],
    [['-0.0012345 0.0012345 3', '0.0012345 -0.0012345 90']],
    [['5.1234567 45.1234567 200', '9.1234567 48.1234567 4000']],
  ])('%j keep their digits', async (rows) => {
    const { header, values } = await asLas(await textPly('double x, double y, double z', rows));
    expect(Math.max(header.scale[0], header.scale[1])).toBeLessThanOrEqual(1e-7);
    ['X', 'Y', 'Z'].forEach((axis, at) =>
      expect(values(axis)).toEqual(rows.map((row) => expect.closeTo(Number(row.split(' ')[at]), 8))),
    );
  });

  test('are known from the coordinate system, and a room is not taken for them', async () => {
    const room = (more = {}) =>
      rowScan(
        [
          ['x', 'float64', [8, 18]],
          ['z', 'float64', [0, 3]],
        ],
        { grid: null, ...more },
      );
    expect((await asLas(room(declaring(WKT_2)))).header.scale).toEqual([1e-8, 1e-8, 1e-4]);
    expect((await asLas(room())).header.scale).toEqual([1e-4, 1e-4, 1e-4]);
  });
});

describe('WKT 2', () => {
  const exported = () => asLas(rowScan([['x', 'float64', [8]]], declaring(WKT_2)));

  test('stays out of the record for WKT 1', async () => {
    const { path, header, warnings } = await exported();
    expect(Las.Vlr.find(await Las.Vlr.walk(path, header), 'LASF_Projection', 2112)).toBeUndefined();
    expect(warnings.join()).toContain('is WKT 2');
  });

  test.skipIf(noPdal)('is found by PDAL', async () => {
    expect(JSON.parse(pdal('info', '--metadata', (await exported()).path)).metadata.srs.wkt).toContain('"EPSG","4326"');
  });
});

test('a file without points is said to be empty', async () => {
  const { header, warnings } = await asLas(rowScan([['invalid', 'uint8', [2, 2]]]));
  expect(header.pointCount).toBe(0);
  expect(warnings).toContain('there are no points, so the file is empty');
});

test('NaN is no value, and is not said to be clipped', async () => {
  const intensities = (values: number[]) =>
    asLas(rowScan([['intensity', 'float32', values]], { intensityRange: [0, 1] }));
  const { values, warnings } = await intensities([0, NaN, 1]);
  expect(values('Intensity')).toEqual([0, 0, 65535]);
  expect(warnings.join()).not.toContain('clipped');
  expect((await intensities([0, NaN, 1, Infinity])).warnings.join()).toContain('clipped');
});
