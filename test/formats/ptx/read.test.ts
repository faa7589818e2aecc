import { describe, expect, test } from 'vitest';
import { withJob } from '../../../core/base/jobs/job.ts';
import { batchesOf } from '../../../core/scan/parts.ts';
import { pointsOf } from '../../../core/scan/points.ts';
import { applyPoseToColumns } from '../../../core/scan/pose.ts';
import { expected, noScans, openScans, readColumns, scanNames, scanPath } from '../../support/scans.ts';
import { PLACEMENT, ptxText, readPtx, savePtx } from './support.ts';

describe.skipIf(noScans)('public files', () => {
  test.each(scanNames('.ptx'))('%s', async (name) => {
    const scans = await openScans(scanPath(name));
    expect(scans).toHaveLength(expected[name].scans.length);
    for (const [at, scan] of scans.entries()) {
      const { columns, rows, points, world } = expected[name].scans[at];
      const { fields, records, pose, grid, warnings } = scan.header;
      expect({ grid, warnings }).toMatchObject({ grid: { columns, rows }, warnings: [] });
      const found = pointsOf(fields, { records, columns: new Map(Object.entries(await readColumns(scan))) });
      applyPoseToColumns(pose, found.x, found.y, found.z);
      for (const axis of ['x', 'y', 'z'] as const) {
        const values = found[axis].filter((_, record) => found.valid[record]);
        expect(values).toHaveLength(points);
        expect(Math.min(...values)).toBeCloseTo(world[axis].min, 8);
        expect(Math.max(...values)).toBeCloseTo(world[axis].max, 8);
        expect(values.reduce((sum, value) => sum + value)).toBeCloseTo(world[axis].sum, 4);
      }
    }
  });

  test('keep the colour of misses, raw intensity and normals', async () => {
    const open = async (name: string) => (await openScans(scanPath(`made/room_${name}.ptx`)))[0];
    const misses = await readColumns(await open('coloured_misses'));
    expect([misses.cartesianInvalidState[0], misses.colorRed[0], misses.colorBlue[0]]).toEqual([2, 135, 235]);
    const raw = await open('raw_intensity');
    expect(raw.header.intensityRange).toEqual([-2048, 2047]);
    expect((await readColumns(raw)).intensity[2]).toBe(-337);
    expect((await readColumns(await open('normals')))['nor:normalZ'][1]).toBe(1);
    expect(await readColumns(await open('short_misses'))).toEqual(await readColumns(await open('clean')));
  });

  test('refuse a header that overstates its count', async () => {
    await expect(openScans(scanPath('ptx/invalid/ripple_header_overstates_count.ptx'))).rejects.toThrow(
      /line 1: the header gives 4444 x 10014 = 44502216 points, more than a file of 401113 bytes/,
    );
  });
});

const CLEAN = ptxText('1.5 -2.25 3 0.5 10 20 30', '0 0 0 0.5 0 0 0') + ptxText('4 5 6.125 0.25');
const utf32 = (text: string) => new Uint8Array(Uint32Array.from(text, (letter) => letter.charCodeAt(0)).buffer);

test.each<[string, string | Uint8Array]>([
  ['CR', CLEAN.replaceAll('\n', '\r')],
  ['CR CR LF', CLEAN.replaceAll('\n', '\r\r\n')],
  ['blank lines and padding', `\n\n${CLEAN.replaceAll('\n', ' \t\n\n  ').replaceAll(' ', '  ')}`],
  ['no last line end', CLEAN.trimEnd()],
  ['decimal commas', CLEAN.replaceAll('.', ',')],
  ['exponents', CLEAN.replace('1.5', '+15E-1').replace(' 30', ' 3.0e+01')],
  ['UTF-16 without a mark', Buffer.from(CLEAN, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le').swap16()],
  ['UTF-32', utf32(`\ufeff${CLEAN}`)],
  ['files with marks joined end to end', CLEAN.replace(/^1$(?=\n\d\n)/gm, '\ufeff1')],
  ['a DOS end-of-file mark', `${CLEAN}\x1a`],
  ['zero padding', `${CLEAN}\0\0\0`],
])('%s reads as the clean file does', async (_, content) => {
  expect(await readPtx(content, 'скан.TXT')).toEqual(await readPtx(CLEAN, 'скан.ptx'));
});

test('chooses fields and scales from the lines', async () => {
  const [bare, fractions, deep, odd] = await readPtx(
    ptxText('1 2 3') +
      ptxText('1 2 3 200 0.25 0.5 1') +
      ptxText('1 2 3 1 300 0 65535') +
      ptxText('nan 1 1 0.5', '0 0 0 0.5 0 0 0', '1 1 1 nan'),
  );
  expect(bare.columns.intensity).toBeUndefined();
  expect(fractions).toMatchObject({
    intensityRange: [0, 255],
    colorRange: [0, 1],
    columns: { colorRed: Float64Array.of(0.25) },
  });
  expect(deep).toMatchObject({ colorRange: [0, 65535], columns: { colorRed: Uint16Array.of(300) } });
  expect([...odd.columns.cartesianInvalidState]).toEqual([2, 2, 0]);
  expect(odd.columns.colorRed).toBeUndefined();
});

test('opens a scan without cells, and one whose matrix is blank', async () => {
  const [empty, blank] = await readPtx(
    `0\n0\n${PLACEMENT}1\n1\n${'0 0 0\n'.repeat(4)}${'0 0 0 0\n'.repeat(4)}1 2 3 0.5`,
  );
  expect(empty).toMatchObject({ records: 0, grid: null });
  expect(blank).toMatchObject({
    pose: { matrix: [1, 0, 0, 0, 1, 0, 0, 0, 1] },
    warnings: [expect.stringMatching(/all zeros/)],
  });
});

test.each([
  [ptxText('1 2 3 0.5', '1 2 x 0.5'), 'damaged', /line 12: "x" is not a number/],
  [
    ptxText('1 2 3 0.5 1 2 3', '1 2 3 0.5'),
    'damaged',
    /line 12: the line has 4 values, but the scan's other points have 7/,
  ],
  [ptxText('1 2 3 0.5 1 2 3', '1 2 3 0.5 1'), 'damaged', /line 12: the line has 5 values/],
  [ptxText('1.0,2.0,3.0,0.5'), 'damaged', /line 11: .*parted by spaces or tabs/],
  [
    `1\n3\n${PLACEMENT}1 2 3 0.5\n`,
    'damaged',
    /line 1: the file is cut short: .* 3 points, but the lines after it number 1/,
  ],
  [
    `1\n2\n${PLACEMENT}1 2 3 0.5\n${ptxText('1 2 3 0.5')}`,
    'damaged',
    /line 12: .*may give more points than the scan has/,
  ],
  [`${ptxText('1 2 3 0.5')}\r\n1 2 3 0.5\n`, 'damaged', /line 13: there are more points than the 1 x 1 .* on line 1/],
  ['1\n1\n0 0 0\n1 0 0\n', 'damaged', /line 4: the file is cut short: it ends before the scanner's Y axis/],
  [`1\n-1\n${PLACEMENT}`, 'damaged', /line 2: the number of rows cannot be -1/],
  [ptxText('1 2 3 4').replace('0 0 0 1', '0 nan 0 1'), 'damaged', /line 10: line 4 of the matrix is not finite/],
  ['2\n1 2 3 0.5\n1 2 3 0.5\n', 'damaged', /line 2: expected the number of rows \(1 value\), but the line has 4/],
  [`1000000\n1000000\n${PLACEMENT}1 2 3 4\n`, 'limit', /line 1: a grid of 1000000 x 1000000 cells is over the limit/],
])('refuses bad text %#', async (content, kind, message) => {
  await expect(readPtx(content)).rejects.toMatchObject({ kind, message: expect.stringMatching(message) });
});

describe('a file of several chunks', () => {
  const [COLUMNS, ROWS] = [300, 250];
  const large = (line: (record: number) => string) =>
    `${COLUMNS}\n${ROWS}\n${PLACEMENT}${Array.from({ length: COLUMNS * ROWS }, (_, record) => `${line(record)}\n`).join('')}`.replaceAll(
      '\n',
      '\r\n',
    );
  const point = (record: number) => `${record}.000001 1.000000 2.000000 0.500000 1 2 3`;

  test('has every record in its cell, though nearly all are short misses', async () => {
    const sky = large((record) => (record === 70_000 ? point(record) : '0.000000 0.000000 0.000000 0.500000'));
    const [first, second] = await readPtx(large(point) + sky);
    const { cartesianX, columnIndex, rowIndex } = first.columns;
    const misplaced = [...cartesianX].findIndex(
      (x, at) =>
        x !== Number(`${at}.000001`) || columnIndex[at] !== Math.floor(at / ROWS) || rowIndex[at] !== at % ROWS,
    );
    expect([cartesianX.length, misplaced]).toEqual([COLUMNS * ROWS, -1]);
    expect(second.columns.colorBlue[70_000]).toBe(3);
  });

  test('names the line of a fault far into it', async () => {
    await expect(readPtx(large((record) => (record === 74_000 ? '1 2 3 ? 1 2 3' : point(record))))).rejects.toThrow(
      /line 74011: "\?"/,
    );
  });

  test('refuses a line of megabytes', async () => {
    await expect(readPtx(ptxText('1 2 3 4', '1 '.repeat(2e6)))).rejects.toThrow(/line 12: the line is over the limit/);
  });

  test('warns of a lone colour that does not fit the rest', async () => {
    const [scan] = await openScans(
      savePtx(large((record) => (record === 74_000 ? '1 2 3 0.5 256 2 3' : point(record)))),
    );
    const warnings: string[] = [];
    await withJob({ onWarning: (warning) => warnings.push(warning) }, async (job) => {
      for await (const { first, records, columns } of batchesOf(scan, scan.header.fields, job)) {
        if (first + records > 74_000) expect(columns.get('colorRed')![74_000 - first]).toBe(255);
      }
    });
    expect(warnings).toEqual([expect.stringMatching(/colours are not whole numbers from 0 to 255/)]);
  });
});
