import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { memoryScan, newHeader } from '../../core/scan/memory-scan.ts';
import { applyPose, type Vector } from '../../core/scan/pose.ts';
import type { Scan } from '../../core/scan/scan.ts';
import { diffScanPair } from '../../core/operations/diff/diff.ts';
import { exportE57 } from '../../core/export/e57/export.ts';
import { exportPtx } from '../../core/export/ptx/export.ts';
import { exportStack } from '../../core/export/stack/export.ts';
import { sampleScans } from '../../core/project/sample/sample.ts';
import { PLACEMENT, ptxText, savePtx } from '../formats/ptx/support.ts';
import { cellScan, roleField } from '../support/grids.ts';
import { noScans, openScans, readColumns, runExporter, scanNames, scanPath } from '../support/scans.ts';
import { lacks } from '../support/tools.ts';

async function write(scans: Scan[]) {
  const { path, warnings, folder } = await runExporter(exportPtx, scans);
  return { path: path('out.ptx'), text: readFileSync(path('out.ptx'), 'utf8'), warnings, folder };
}

const numbersOf = (text: string) =>
  text
    .trim()
    .split(/[\r\n]+/)
    .map((line) =>
      line
        .trim()
        .split(/\s+/)
        .map((word) => Number(word.replace(',', '.'))),
    );

async function throughStack(scan: Scan) {
  return (await openScans((await runExporter(exportStack, [scan])).path('out.stack')))[0];
}

describe.skipIf(noScans)('public files', () => {
  test.each(scanNames('.ptx'))('%s comes back with the same numbers, also from a stack', async (name) => {
    const scans = await openScans(scanPath(name));
    const direct = await write(scans);
    const original = /utf16|short_misses/.test(name) ? 'made/room_clean.ptx' : name;
    expect(numbersOf(direct.text)).toEqual(numbersOf(readFileSync(scanPath(original), 'utf8')));
    expect(direct.warnings).toEqual([]);
    expect((await write(await Promise.all(scans.map(throughStack)))).text).toBe(direct.text);
  });

  test('keep their numbers and header by way of E57', async () => {
    const scans = await openScans(scanPath('ptx/libptx_two_real_scans.ptx'));
    const again = await openScans((await runExporter(exportE57, scans, { merge: true })).path('out.e57'));
    const withoutMatrix = (text: string) => text.replace(/^\S+ \S+ \S+ 0\n/gm, '');
    expect(withoutMatrix((await write(again)).text)).toBe(withoutMatrix((await write(scans)).text));
  });

  test.each([
    ['multi_return', /further records in a cell are dropped/, /fields, which are dropped: .*returnIndex/],
    ['shuffled_offset_indices', /the grid started at column 70000, row 5/, /order of the records is not kept/],
    ['spherical_grid', /spherical coordinates are written as x, y and z/, /directions that some misses have/],
    ['wide_fields', /colour from 0 to 65535 is rounded/, /intensity from .* is scaled/],
    ['room_two_stations', /no place for photos/, /metadata, which is dropped: guid/],
  ])('%s says what it loses', async (name, ...losses) => {
    const { warnings, path } = await write(await openScans(scanPath(`made/${name}.e57`)));
    for (const loss of losses) expect(warnings).toContainEqual(expect.stringMatching(loss));
    expect((await openScans(path))[0].header).toMatchObject({ intensityRange: [0, 1] });
  });
});

test('any numbers come back, in header and points', async () => {
  const number = fc.oneof(
    fc.double({ noNaN: true, min: -1e30, max: 1e30 }),
    fc.integer().map((value) => value / 1e6),
  );
  const line = (length: number) =>
    fc.array(number, { minLength: length, maxLength: length }).map((values) => values.join(' '));
  const placement = fc.tuple(...[3, 3, 3, 3, 4, 4, 4, 4].map(line));
  await fc.assert(
    fc.asyncProperty(placement, fc.array(line(10), { minLength: 6, maxLength: 6 }), async (header, points) => {
      const text = ['2', '3', ...header, ...points].join('\n');
      expect(numbersOf((await write(await openScans(savePtx(text)))).text)).toEqual(numbersOf(text));
    }),
    { seed: 11, numRuns: 20 },
  );
});

test('odd lines and empty scans come back as they were', async () => {
  const text = `${ptxText('nan 1 2 0.5', '-0 0 0 7', '1 2 3 inf')}0\n0\n${PLACEMENT}${ptxText('1 2 3')}`;
  const scans = await openScans(savePtx(text));
  const { path, text: written } = await write(scans);
  expect(written).toBe(text);
  const [again] = await openScans(path);
  expect(await withJob({}, (job) => diffScanPair(scans[0], again, job))).toEqual([]);
});

test('sorts records into columns and fills the cells that have none', async () => {
  const { text } = await write([
    cellScan(2, 2, [
      [1, 1, 7, 8, 9],
      [0, 1, 1, 2, 3],
    ]),
  ]);
  expect(text).toBe(`2\n2\n${PLACEMENT}0 0 0 0.5\n1 2 3 1\n0 0 0 0.5\n7 8 9 0\n`);
});

test('writes floats short, but to the millimetre where they are large', async () => {
  const fields = [
    ...(['x', 'y', 'z'] as const).map((role) => roleField(role, 'float32')),
    roleField('row', 'uint8'),
    roleField('column', 'uint8'),
  ];
  const header = newHeader({
    name: 'a',
    records: 1,
    fields,
    grid: { columns: 1, rows: 1, firstColumn: 0, firstRow: 0 },
  });
  const columns = [...[0.1, 687447.5625, 3].map((value) => Float32Array.of(value)), Uint8Array.of(0), Uint8Array.of(0)];
  expect(await write([memoryScan(header, columns)])).toMatchObject({
    text: ptxText('0.1 687447.5625 3 0.5'),
    warnings: [expect.stringMatching(/no intensity/)],
  });
  await expect(write([memoryScan({ ...header, grid: null }, columns)])).rejects.toThrow(
    /no PTX, because the scan has no grid/,
  );
});

test('a scan of several bands keeps every scaled integer', async () => {
  const [scan] = sampleScans({ columns: 300, rows: 700, stations: 1 });
  const [before, after] = [
    await readColumns(scan),
    await readColumns((await openScans((await write([scan])).path))[0]),
  ];
  expect([...before.cartesianZ].findIndex((z, at) => Number(z) / 1e6 !== after.cartesianZ[at])).toBe(-1);
  expect(Buffer.compare(before.colorGreen as Uint8Array, after.colorGreen as Uint8Array)).toBe(0);
});

test.skipIf(lacks('CloudCompare'))('CloudCompare finds every station in its place', async () => {
  const scans = sampleScans({ columns: 40, rows: 20, stations: 2 });
  const { path, folder } = await write(scans);
  const steps = ['-SILENT', '-NO_TIMESTAMP', '-O', path, '-C_EXPORT_FMT', 'ASC', '-PREC', '6', '-SAVE_CLOUDS'];
  execFileSync('CloudCompare', steps, { env: { ...process.env, QT_QPA_PLATFORM: 'offscreen' }, stdio: 'ignore' });
  const clouds = readdirSync(folder)
    .filter((name) => name.endsWith('.asc'))
    .sort();
  expect(clouds).toHaveLength(2);
  for (const [at, scan] of scans.entries()) {
    const theirs = numbersOf(readFileSync(`${folder}/${clouds[at]}`, 'utf8'));
    const ours = await readColumns(scan);
    const records = [...ours.cartesianInvalidState.keys()].filter((record) => ours.cartesianInvalidState[record] === 0);
    expect(theirs).toHaveLength(records.length);
    records.forEach((record, n) => {
      const local = [ours.cartesianX, ours.cartesianY, ours.cartesianZ].map((axis) => Number(axis[record]) / 1e6);
      const world = applyPose(scan.header.pose, local as Vector);
      expect(Math.hypot(...world.map((value, axis) => value - theirs[n][axis]))).toBeLessThan(1e-4);
      expect(theirs[n][3]).toBe(ours.colorRed[record]);
    });
  }
});
