import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { withJob } from '../../../core/base/jobs/job.ts';
import { parseWkt, unitsOfCrs, withUnit, wktText } from '../../../core/scan/crs/wkt.ts';
import { stringAt } from '../../../core/scan/metadata.ts';
import { applyPose, linearOf } from '../../../core/scan/pose.ts';
import type { Scan } from '../../../core/scan/scan.ts';
import { applyOperations } from '../../../core/operations/apply.ts';
import { openScans } from '../../support/scans.ts';
import { lacks } from '../../support/tools.ts';
import { cloudPath, expected, geoKeys, noClouds, openBytes, tinyLas } from './support.ts';

const [FOOT, US_FOOT] = [0.3048, 1200 / 3937];
const noGdal = lacks('gdaltransform');
const crsOf = ({ header }: Scan) => stringAt(header.fileMetadata, 'coordinateMetadata')!;
const inMetres = (scan: Scan) => withJob({}, (job) => applyOperations(scan, [], job));
const withKeys = async (keys: Record<number, number>) => (await openBytes(tinyLas({ records: geoKeys(keys) })))[0];

/** Longitude and latitude, by GDAL. */
function expectSamePlace(...pair: [crs: string, point: number[]][]) {
  const [a, b] = pair.map(([crs, [x, y]]) =>
    execFileSync('gdaltransform', ['-s_srs', crs, '-t_srs', 'EPSG:4269', '-output_xy'], { input: `${x} ${y}\n` })
      .toString()
      .split(' ')
      .map(Number),
  );
  for (const axis of [0, 1]) expect(a[axis]).toBeCloseTo(b[axis], 8);
}

describe.skipIf(noClouds)('public files', () => {
  test.each([
    ['las10-f0.las', US_FOOT, US_FOOT, /US survey feet, and heights are assumed/],
    ['las12-feet.las', US_FOOT, US_FOOT, /x, y and heights are in US survey feet/],
    ['las14-f6-evlr.las', US_FOOT, US_FOOT, /--units m/],
    ['las14-f7-wkt.las', 1, US_FOOT, /says that heights are in US survey feet/],
    ['laz-chunked-v2-feet.laz', FOOT, FOOT, /in feet/],
    ['las12-degrees.las', 1, 1, /degrees/],
  ])('%s is scaled by %f across and %f up', async (name, across, up, notice) => {
    const [scan] = await openScans(cloudPath(name));
    expect(linearOf(scan.header.pose)).toEqual([across, 0, 0, 0, across, 0, 0, 0, up]);
    expect(scan.header.warnings).toEqual([expect.stringMatching(notice)]);
    const units = unitsOfCrs(parseWkt(crsOf(await inMetres(scan)))!);
    expect([units.across ?? 1, units.up ?? 1]).toEqual([1, 1]);
  });

  test.skipIf(noGdal).each([
    ['las10-f0.las', 'EPSG:2271'],
    ['las12-feet.las', 'EPSG:2229'],
    ['las12-f2.las', 'EPSG:26915'],
    ['las14-f7-wkt.las', 'EPSG:2991'],
    ['laz-chunked-v2-feet.laz', 'EPSG:2994'],
  ])('in metres, %s lies where %s puts it', async (name, code) => {
    const [scan] = await openScans(cloudPath(name));
    const [x, y] = [expected[name].x.min, expected[name].y.min];
    expectSamePlace([code, [x, y]], [crsOf(await inMetres(scan)), applyPose(scan.header.pose, [x, y, 0])]);
  });
});

test.skipIf(noGdal).each([
  [
    'EPSG:2992',
    { 2048: 4269, 3075: 8, 3076: 9002, 3078: 43, 3079: 45.5, 3084: -120.5, 3085: 41.75, 3086: 1312335.958 },
  ],
  ['EPSG:26915', { 2050: 6269, 3075: 1, 3080: -93, 3082: 500_000, 3092: 0.9996 }],
  ['EPSG:26915', { 2048: 4269, 3074: 16015 }],
  ['EPSG:5070', { 2048: 4269, 3075: 11, 3078: 29.5, 3079: 45.5, 3080: -96, 3081: 23 }],
])('GeoTIFF keys that spell out %s mean the same', async (code, keys) => {
  const point = [600_000, 850_000];
  expectSamePlace([code, point], [crsOf(await withKeys({ 1024: 1, 3072: 32767, ...keys })), point]);
});

test('a UTM zone is known by its code, and a unit without any system', async () => {
  expect((await withKeys({ 1024: 1, 3072: 32733 })).header.utm).toEqual({ zone: 33, north: false });
  expect((await withKeys({ 3076: 9002, 4099: 9001 })).header.units?.metres).toEqual([FOOT, FOOT, 1]);
  expect((await withKeys({ 1024: 1, 3072: 26915, 4096: 6360 })).header.units?.metres).toEqual([1, 1, US_FOOT]);
  expect((await withKeys({ 1024: 1, 3072: 1 })).header.warnings).toEqual([expect.stringContaining('not understood')]);
});

test.skipIf(noGdal).each(['wkt2', 'wkt_esri', 'wkt1'])('%s in feet becomes the same system in metres', (dialect) => {
  const feet = parseWkt(execFileSync('gdalsrsinfo', ['-o', dialect, 'EPSG:2229+6360']).toString())!;
  expect(unitsOfCrs(feet)).toEqual({ angular: false, across: US_FOOT, up: US_FOOT });
  const metres = withUnit(feet, 1);
  expect(unitsOfCrs(metres)).toEqual({ angular: false, across: 1, up: 1 });
  expect(wktText(metres)).not.toMatch(/2229|6360/);
  expectSamePlace(['EPSG:2229', [6.3e6, 2e6]], [wktText(metres), [6.3e6 * US_FOOT, 2e6 * US_FOOT]]);
});
