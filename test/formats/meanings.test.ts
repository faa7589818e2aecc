import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { summariseScan } from '../../core/operations/describe.ts';
import { rolesOf } from '../../core/scan/field-names.ts';
import { UNFLAGGED_MISSES_WARNING } from '../../core/scan/points.ts';
import type { Scan } from '../../core/scan/scan.ts';
import { exportPtx } from '../../core/export/ptx/export.ts';
import { exportStack } from '../../core/export/stack/export.ts';
import { openScans, readColumns, runExporter } from '../support/scans.ts';
import { asLas, plyHeader, tempFile, textPly, XYZ } from '../support/values.ts';

const pointsIn = async (scan: Scan) => (await withJob({}, (job) => summariseScan(scan, job))).points;
const open = async (name: string, content: string | Uint8Array) => (await openScans(tempFile(name, content)))[0];
const listed = async (scan: Scan, ...names: string[]) => {
  const columns = await readColumns(scan);
  return names.map((name) => [...columns[name]]);
};

test.each([
  ['scalar_Intensity', 'intensity'],
  ['intensities', 'intensity'],
  ['Amplitude', 'intensity'],
  ['scalar_Gps_Time', 'time'],
  ['gpstime', 'time'],
  ['timestamp', 'time'],
  ['scalar_Return_index', 'returnIndex'],
  ['intensity_', undefined],
])('%s means %s', (name, role) => expect(rolesOf([name]).get(name)).toBe(role));

describe('a cloud without a grid', () => {
  test('has misses where several records lie at the origin, and keeps them', async () => {
    const scan = await textPly(XYZ, ['0 0 0', '1 2 3', '0 0 0', '0 0 1']);
    expect([scan.header.records, await pointsIn(scan), scan.header.warnings]).toEqual([
      4,
      2,
      [UNFLAGGED_MISSES_WARNING],
    ]);
    expect((await asLas(scan)).values('Z')).toEqual([3, 1]);
  });

  test("keeps a model's one vertex there, and the corners of faces", async () => {
    expect(await pointsIn(await textPly(XYZ, ['0 0 0', '1 2 3']))).toBe(2);
    const faces = ['element face 1', 'property list uchar int vertex_indices'];
    expect(await pointsIn(await textPly(XYZ, ['0 0 0', '0 0 0', '1 2 3'], faces, '3 0 1 2\n'))).toBe(3);
  });

  test.each([
    [[0], 0],
    [[0, 300_000], 2],
    [[799_998, 799_999], 2],
  ])('of many parts, with the records %j there, has %i misses', async (zeros, misses) => {
    const values = new Float32Array(3 * 800_000).fill(1);
    for (const record of zeros) values.fill(0, 3 * record, 3 * record + 3);
    const scan = await open(
      'a.ply',
      Buffer.concat([Buffer.from(plyHeader(XYZ, 800_000, 'binary_little_endian')), Buffer.from(values.buffer)]),
    );
    expect(await pointsIn(scan)).toBe(800_000 - misses);
  });
});

describe('PLY', () => {
  test.each(['float rgb', 'uint rgb', 'float rgba', 'uint rgba'])('unpacks the colour in "%s"', async (property) => {
    for (const format of ['binary_little_endian', 'binary_big_endian']) {
      // As floats, the second is a NaN that arithmetic would change.
      const body = Buffer.from(Uint32Array.of(0, 0, 1, 0x00c86432, 0, 0, 2, 0xff900102).buffer);
      if (format === 'binary_big_endian') body.swap32();
      const scan = await open('a.ply', Buffer.concat([Buffer.from(plyHeader(`${XYZ}, ${property}`, 2, format)), body]));
      expect(await listed(scan, 'red', 'green', 'blue')).toEqual([
        [200, 0x90],
        [100, 1],
        [50, 2],
      ]);
      if (property.endsWith('a')) expect(await listed(scan, 'alpha')).toEqual([[0, 255]]);
    }
  });

  test('unpacks colour printed as a float or as an integer', async () => {
    const float = new Float32Array(Uint32Array.of(0xc86432).buffer)[0];
    const scan = await textPly(`${XYZ}, float rgb`, [`1 0 0 ${float}`, `2 0 0 ${0xc86432}`]);
    expect(await listed(scan, 'red', 'green', 'blue')).toEqual([
      [200, 200],
      [100, 100],
      [50, 50],
    ]);
  });

  test.each([0, 0.3, 1])('says that rows are longer than declared, where they hold %d', async (value) => {
    const faces = ['element face 2', 'property list uchar int vertex_indices'];
    const header = plyHeader(`${XYZ}, uchar red, uchar green, uchar blue`, 4, 'binary_little_endian', faces);
    const face = (...corners: number[]) =>
      Buffer.concat([Buffer.of(corners.length), Buffer.from(Int32Array.from(corners).buffer)]);
    const body = [Buffer.from(new Float32Array(24).fill(value).buffer), face(0, 1, 2), face(0, 1, 2, 3)];
    await expect(open('a.ply', Buffer.concat([Buffer.from(header), ...body]))).rejects.toThrow(
      'element "vertex": the rows are longer than the header declares: 24 bytes each, not 15',
    );
  });

  test.each(['scanfold  pose', 'scanfold\tpose\t', 'Scanfold POSE', ' scanfold pose '])(
    'reads the comment %j',
    async (words) => {
      const scan = await textPly(XYZ, ['1 2 3'], [`comment ${words} 10 20 0 1 0 0 0`]);
      expect(scan.header.pose.translation).toEqual([10, 20, 0]);
    },
  );
});

describe('PTX', () => {
  const header = (columns: number, rows: number, position = '0 0 0', shift = position) =>
    `${columns}\n${rows}\n${position}\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n${shift} 1\n`;

  test('reads six values as x y z r g b, with misses of any length', async () => {
    const scan = await open('a.ptx', `${header(1, 4)}2 0 0 200 100 50\n0 0 0 0.5\n0 0 0 0.5 1 2 3\n2 0 1 10 20 30\n`);
    expect(await listed(scan, 'colorRed', 'colorBlue')).toEqual([
      [200, 0, 1, 10],
      [50, 0, 3, 30],
    ]);
    expect(scan.header.fields.some(({ role }) => role === 'intensity')).toBe(false);
    expect(scan.header.warnings).toEqual(['the lines have 6 values, which are taken as x y z r g b']);
  });

  test.each(['2 0 0 0 -1 0\n2 0 1 0 -1 0', '2 0 0 0.5 1 2 3\n2 0 1 0.5 1 2'])(
    'refuses six values that are no colour',
    async (lines) => {
      await expect(open('a.ptx', header(1, 2) + lines)).rejects.toThrow(/line 1[12]: the line has 6 values/);
    },
  );

  test('measures decibels from all points', async () => {
    const scan = await open('a.ptx', `${header(1, 3)}1 0 0 -25\n1 0 1 -10\n1 0 2 5\n`);
    expect((await asLas(scan)).values('Intensity')).toEqual([0, 32768, 65535]);
  });

  test.each([
    [2 ** 20 + 1, 1],
    [1, 2 ** 20 + 1],
  ])('opens %i x %i cells as a cloud', async (columns, rows) => {
    const scan = await open('a.ptx', `${header(columns, rows)}0 0 0 0\n${'1 2 3 1\n'.repeat(2 ** 20)}`);
    expect([scan.header.grid, await pointsIn(scan)]).toEqual([null, 2 ** 20]);
  });

  test('names the scan of a fault', async () => {
    const first = `${header(1, 1)}1 0 0 0.5\n`;
    await expect(open('a.ptx', first + header(1, 1, '0 0 0', '0 x 0'))).rejects.toThrow('scan "a 2", line 21');
    await expect(open('a.ptx', `${first}${first}${header(1, 2)}1 0 0 0.5`)).rejects.toThrow('scan "a 3", line 23');
    await expect(open('a.ptx', `${first}1 0 0 0.5`)).rejects.toThrow('a.ptx: line 12: there are more points');
  });

  test.each(['\r\n\x1a\r\n', '\x1a\n', '\n\x1a\x1a\x1a', '\n\x1a\0\0'])('ends at %j', async (ending) => {
    expect(await listed(await open('a.ptx', `${header(1, 1)}1 0 0 0.5${ending}`), 'intensity')).toEqual([[0.5]]);
  });

  test("the scanner's position follows a pose that is edited in a stack, and only then", async () => {
    const scan = await open('a.ptx', `${header(1, 1, '7 8 9', '0 0 0')}1 0 0 0.5\n`);
    const stack = (await runExporter(exportStack, [scan])).path('out.stack');
    const position = async () =>
      readFileSync((await runExporter(exportPtx, await openScans(stack))).path('out.ptx'), 'utf8').split('\n')[2];
    expect(await position()).toBe('7 8 9');
    const manifest = JSON.parse(readFileSync(`${stack}/stack.json`, 'utf8'));
    manifest.pose.translation = [100, 200, 5];
    writeFileSync(`${stack}/stack.json`, JSON.stringify(manifest));
    expect(await position()).toBe('100 200 5');
  });
});
