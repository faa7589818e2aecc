import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { withJob } from '../../../core/base/jobs/job.ts';
import { summariseScan } from '../../../core/operations/describe.ts';
import { realColumn } from '../../../core/scan/field.ts';
import { batchesOf } from '../../../core/scan/parts.ts';
import type { Scan } from '../../../core/scan/scan.ts';
import { openScans, readColumns, tempFolder } from '../../support/scans.ts';
import { lacks } from '../../support/tools.ts';
import { cloudPath, expected, noClouds, openBytes, tinyLas } from './support.ts';

const summaryOf = ([scan]: Scan[]) => withJob({}, (job) => summariseScan(scan, job));
const columnsOf = async (path: string) => readColumns((await openScans(path))[0]);
const noLastools = lacks('laszip');

const REFUSED: Record<string, RegExp> = {
  'laz-pointwise-v1.laz': /LAZ without chunks/,
  'laz-f5.laz': /point format 5/,
  'laz15-f10.laz': /record \d+: .*version 4/,
};

describe.skipIf(noClouds)('public files', () => {
  const names = Object.keys(expected).filter((name) => /\.la[sz]$/.test(name) && !REFUSED[name]);

  test.each(names)('%s has the values that LASzip finds', async (name) => {
    const { points, fields } = await summaryOf(await openScans(cloudPath(name)));
    expect(points).toBe(expected[name].count);
    for (const field of fields.filter(({ role }) => role && expected[name][role])) {
      for (const key of ['min', 'max', 'sum'] as const) {
        const right = expected[name][field.role!][key];
        expect(Math.abs(field[key]! - right), `${key} of ${field.name}`).toBeLessThan(1e-6 + 1e-12 * Math.abs(right));
      }
    }
  });

  test.each(Object.entries(REFUSED))('%s is refused by name', async (name, reason) => {
    await expect(openScans(cloudPath(name)).then(summaryOf)).rejects.toMatchObject({
      kind: 'unsupported',
      message: expect.stringMatching(reason),
    });
  });

  test.each([
    ['las14-f8.las', 'laz-f8.laz'],
    ['las14-f6-evlr.las', 'laz-f6-evlr.laz'],
  ])('%s equals %s, also field by field', async (plain, compressed) => {
    const [right, [scan]] = [await columnsOf(cloudPath(plain)), await openScans(cloudPath(compressed))];
    expect(await readColumns(scan)).toEqual(right);
    await withJob({ inline: true }, async (job) => {
      for (const field of scan.header.fields) {
        for await (const { columns } of batchesOf(scan, [field], job))
          expect(columns.get(field.name), field.name).toEqual(right[field.name]);
      }
    });
  });

  test.skipIf(noLastools).each(['las12-f3-8bit-colour.las', 'las14-f8.las', 'laz-f9.laz', 'laz-f10.laz'])(
    'the other fields of %s are those that las2txt prints',
    async (name) => {
      const text = execFileSync('las2txt', ['-i', cloudPath(name), '-parse', 'rncdeupahkg', '-stdout']).toString();
      const [scan] = await openScans(cloudPath(name));
      const columns = await readColumns(scan);
      const order = 'returnNumber numberOfReturns classification scanDirection edgeOfFlightLine userData pointSourceId';
      const lines = text
        .trim()
        .split('\n')
        .map((line) => line.split(' ').map(Number));
      for (const [at, field] of order.split(' ').entries())
        expect([...columns[field]], field).toEqual(lines.map((line) => line[at]));
      const angles = realColumn(
        scan.header.fields.find(({ name }) => name === 'scanAngle')!,
        columns.scanAngle,
      );
      expect(Math.max(...lines.map((line, n) => Math.abs(line[7] - angles[n])))).toBeLessThan(0.006);
      const flags = [...columns.classificationFlags].map((bits) => Number(bits) & 7);
      expect(flags).toEqual(lines.map((line) => 4 * line[8] + 2 * line[9] + line[10]));
    },
  );

  test.each(['las14-f3-extra-bytes.las', 'laz-f8.laz'])('%s reads the same without the kernel', async (name) => {
    const decoded = async () => {
      const [scan] = await openScans(cloudPath(name));
      return withJob({ inline: true }, async (job) => (await batchesOf(scan, scan.header.fields, job).next()).value);
    };
    const right = await decoded();
    vi.stubEnv('SCANFOLD_KERNELS', '0');
    expect(await decoded().finally(() => vi.unstubAllEnvs())).toEqual(right);
  });

  test('extra bytes keep their names, types and scales', async () => {
    const [riegl] = await openScans(cloudPath('las12-riegl-extra-bytes.las'));
    expect(riegl.header.fields.slice(-3)).toEqual([
      { name: 'Amplitude', storage: 'uint16', scale: 0.01, offset: 0 },
      { name: 'Reflectance', storage: 'int16', scale: 0.01, offset: 0 },
      { name: 'Deviation', storage: 'uint16' },
    ]);
    // This file repeats its own fields as extra bytes.
    const columns = await columnsOf(cloudPath('las14-f3-extra-bytes.las'));
    expect(columns.Colors_2).toEqual(columns.blue);
    expect([...columns.Intensity]).toEqual([...columns.intensity]);
    expect([...columns.Time].map(Number)).toEqual([...(columns.gpsTime as Float64Array)].map(Math.floor));
  });

  test('damage to a compressed file names the place, and spoils no later reading', async () => {
    const whole = readFileSync(cloudPath('laz-chunked-v2-feet.laz'));
    await expect(openBytes(whole.subarray(0, 300_000))).rejects.toThrow(/test.las: the file is cut short/);
    const flipped = Buffer.from(whole).fill(7, 400_000, 400_010);
    await expect(openBytes(flipped).then(summaryOf)).rejects.toThrow(/record 50000: the compressed chunk at byte \d+/);
    expect((await summaryOf(await openBytes(whole))).points).toBe(110_000);
  });
});

test.skipIf(noLastools).each([7, 700_000])('chunks of %i points give the same records', async (size) => {
  const path = join(tempFolder(), 'cloud.las');
  const bytes = tinyLas({ points: size < 100 ? 2000 : 600_000 });
  for (let at = 227 + 12; at < bytes.length; at += 20) bytes.writeUInt16LE((at * at) % 65521, at);
  writeFileSync(path, bytes);
  execFileSync('laszip', ['-i', path, '-chunk_size', String(size)], { stdio: 'ignore' });
  const [plain, compressed] = [await columnsOf(path), await columnsOf(path.replace(/s$/, 'z'))];
  for (const name of ['x', 'intensity'])
    expect(Buffer.from(compressed[name].buffer).equals(Buffer.from(plain[name].buffer))).toBe(true);
});

const changed = (change: (bytes: Buffer) => unknown, bytes = tinyLas()) => (change(bytes), bytes);

test.each([
  [0, 3, /counts 0 points, but the file holds 3/],
  [2, 3, /counts 2 points, but the file holds 3/],
  [4e9, 3, /counts 4000000000 points, but the file holds 3/],
])('a header that counts %i points gives %i', async (count, records, warning) => {
  const [{ header }] = await openBytes(changed((bytes) => bytes.writeUInt32LE(count, 107)));
  expect(header).toMatchObject({ records, warnings: [expect.stringMatching(warning)] });
});

test('padding after the points is no point', async () => {
  const [{ header }] = await openBytes(Buffer.concat([tinyLas(), Buffer.alloc(40)]));
  expect(header).toMatchObject({ records: 3, warnings: ["40 bytes after the header's 3 points are not read"] });
});

test('LAS 1.5 has a longer header, with an offset for its times', async () => {
  const bytes = Buffer.concat([tinyLas().subarray(0, 227)], 393 + 30);
  bytes.set([65], 6);
  bytes.set([5], 25);
  bytes.writeUInt16LE(393, 94);
  bytes.writeUInt32LE(393, 96);
  bytes.set([6, 30, 0, 0], 104);
  bytes.set([1], 247);
  bytes.writeUInt16LE(1400, 391);
  bytes.writeDoubleLE(12.5, 393 + 22);
  const { records, metadata, fields } = await summaryOf(await openBytes(bytes));
  expect({ records, metadata }).toEqual({ records: 1, metadata: { 'scanfold:gpsTimeOffset': 1.4e9 } });
  expect(fields.find(({ role }) => role === 'time')?.sum).toBe(12.5);
});

test.each<[RegExp, Buffer]>([
  [/does not start with "LASF"/, changed((bytes) => bytes.write('LASX'))],
  [/cut short/, tinyLas().subarray(0, 100)],
  [/this is LAS 2.2/, changed((bytes) => (bytes[24] = 2))],
  [/point format 11 is not/, changed((bytes) => (bytes[104] = 11))],
  [/records of 20 bytes are too short for point format 3/, changed((bytes) => (bytes[104] = 3))],
  [/lacks the record that says how/, changed((bytes) => (bytes[104] = 128))],
  [/start at byte 100, within the header/, changed((bytes) => bytes.writeUInt32LE(100, 96))],
  [/property "y": the header gives a scale of 0/, changed((bytes) => bytes.writeDoubleLE(0, 139))],
  [/2000 extra fields are over the limit/, tinyLas({ extra: 2000 })],
])('refuses with %s', async (reason, bytes) => {
  await expect(openBytes(bytes)).rejects.toThrow(new RegExp(`^test.las: .*${reason.source}`));
});

test('a scaled float among the extra bytes is read as its real value, under a name of its own', async () => {
  const descriptor = Buffer.alloc(192);
  descriptor.set([9, 24], 2);
  descriptor.write('intensity', 4);
  descriptor.writeDoubleLE(2, 112);
  descriptor.writeDoubleLE(100, 136);
  const bytes = tinyLas({ points: 1, extra: 5, records: [['LASF_Spec', 4, descriptor]] });
  bytes.writeFloatLE(1.5, bytes.length - 5);
  bytes[bytes.length - 1] = 9;
  expect(await readColumns((await openBytes(bytes))[0])).toMatchObject({
    intensity_2: Float64Array.of(103),
    extra_0: Uint8Array.of(9),
  });
});
