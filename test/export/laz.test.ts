import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { bytesOf } from '../../core/scan/field.ts';
import { batchesOf } from '../../core/scan/parts.ts';
import type { Scan } from '../../core/scan/scan.ts';
import { utmText } from '../../core/scan/utm.ts';
import { exportLas } from '../../core/export/las/export.ts';
import { resolveOptions } from '../../core/export/kinds.ts';
import { sampleScans } from '../../core/project/sample/sample.ts';
import { cloudPath, hostileLas, noClouds, openBytes, tinyLas } from '../formats/las/support.ts';
import { noPdal, pdalColumns } from '../support/pdal.ts';
import { openScans, runExporter, tempFolder } from '../support/scans.ts';
import { lacks } from '../support/tools.ts';

const noLastools = lacks('laszip');
afterEach(() => vi.unstubAllEnvs());

function recordsIn(path: string) {
  const bytes = readFileSync(path);
  return bytes.subarray(bytes.readUInt32LE(96));
}

/** Every stored value, as the kernel or else laz-perf decodes it. */
function valuesIn(path: string, kernels: '0' | '1') {
  vi.stubEnv('SCANFOLD_KERNELS', kernels);
  return withJob({ inline: true }, async (job) => {
    const columns: Buffer[] = [];
    for (const scan of await openScans(path)) {
      const pieces = scan.header.fields.map((): Buffer[] => []);
      for await (const batch of batchesOf(scan, scan.header.fields, job))
        scan.header.fields.forEach(({ name }, n) => pieces[n].push(Buffer.from(bytesOf(batch.columns.get(name)!))));
      columns.push(...pieces.flat());
    }
    return Buffer.concat(columns);
  });
}

const hostile = (format: number, points: number, extra: number) => () => openBytes(hostileLas(format, points, extra));
const CASES: [string, () => Promise<Scan[]>][] = [
  ['a station of several parts and chunks', async () => sampleScans({ columns: 680, rows: 200, stations: 1 })],
  [
    'merged stations, some empty or without a grid',
    async () => [
      ...(await openBytes(tinyLas({ points: 0 }))),
      ...sampleScans({ columns: 30, rows: 20, stations: 2 }),
      ...(await hostile(7, 500, 3)()),
    ],
  ],
  ['no points', () => openBytes(tinyLas({ points: 0 }))],
  ['one point', hostile(7, 1, 2)],
  ['two points', hostile(8, 2, 0)],
  ['hostile values in format 6', hostile(6, 20_000, 0)],
  ['hostile values in format 7', hostile(7, 6000, 1)],
  ['hostile values in format 8', () => openBytes(hostileLas(8, 6000, 16, 1))],
  ['format 8 with channels', hostile(8, 6000, 5)],
  ['300 extra bytes', hostile(6, 300, 300)],
];
if (!noClouds) {
  for (const name of ['las12-riegl-extra-bytes.las', 'laz-f7-item-v4.laz', 'laz-f10.laz'])
    CASES.push([name, () => openScans(cloudPath(name))]);
}

async function bothOf(make: () => Promise<Scan[]>) {
  const written = async (format: string) =>
    (await runExporter(exportLas, await make(), { format })).path(`out.${format}`);
  return [await written('las'), await written('laz')];
}

/** The LASzip of 2017 garbles these even in its own files: near infrared of several channels, and the 17th extra byte. */
const BEYOND_OLD_LASZIP = /format 8 with channels|300 extra/;

describe.each(CASES)('%s', (name, make) => {
  test('the kernel and laz-perf find the values of our LAS', async () => {
    const [las, laz] = await bothOf(make);
    const right = await valuesIn(las, '1');
    expect((await valuesIn(laz, '1')).equals(right)).toBe(true);
    expect((await valuesIn(laz, '0')).equals(right)).toBe(true);
  });

  test.skipIf(noLastools)('LASzip unpacks it to the records of our LAS, and we unpack what LASzip packs', async () => {
    const [las, laz] = await bothOf(make);
    const laszip = (from: string, to: string) => {
      const path = join(tempFolder(), to);
      execFileSync('laszip', ['-i', from, '-o', path], { stdio: 'ignore' });
      return path;
    };
    const packed = laszip(las, 'packed.laz');
    const right = BEYOND_OLD_LASZIP.test(name) ? laszip(packed, 'back.las') : las;
    expect(recordsIn(laszip(laz, 'unpacked.las')).equals(recordsIn(right))).toBe(true);
    expect((await valuesIn(packed, '1')).equals(await valuesIn(packed, '0'))).toBe(true);
  });
});

test.skipIf(noPdal).each(CASES.slice(1, 4))('PDAL reads %s as it reads our LAS', async (_, make) => {
  const [las, laz] = await bothOf(make);
  expect(pdalColumns(laz)).toEqual(pdalColumns(las));
});

test.skipIf(noClouds).each(['copc-ellipsoid.copc.laz', 'laz-f6-evlr.laz', 'laz-f8.laz'])(
  'the kernel and laz-perf agree on %s',
  async (name) => {
    expect((await valuesIn(cloudPath(name), '1')).equals(await valuesIn(cloudPath(name), '0'))).toBe(true);
  },
);

test('damage within a layer is found, and spoils no later reading', async () => {
  const { path } = await runExporter(exportLas, await hostile(8, 2000, 2)(), { format: 'laz' });
  const [whole, right] = [readFileSync(path('out.laz')), await valuesIn(path('out.laz'), '1')];
  for (const filler of [0, 0xff, 0x5a]) {
    writeFileSync(path('damaged.laz'), Buffer.from(whole).fill(filler, 3000, 9000));
    await expect(valuesIn(path('damaged.laz'), '1')).rejects.toThrow(/record 0: the compressed chunk at byte \d+/);
  }
  expect((await valuesIn(path('out.laz'), '1')).equals(right)).toBe(true);
});

describe('--crs', () => {
  const zone = (zone: number) => ({ zone, north: true });
  const crs = `\uFEFF${utmText(zone(32)).replaceAll(',', ',\r\n  ')}\n`;

  test('names the system of an input that has none, and yields to one that has', async () => {
    const given = await runExporter(exportLas, await openBytes(tinyLas()), { format: 'laz', crs });
    expect((await openScans(given.path('out.laz')))[0].header.utm).toEqual(zone(32));
    const again = await runExporter(exportLas, await openScans(given.path('out.laz')), { crs: utmText(zone(5)) });
    expect((await openScans(again.path('out.las')))[0].header.utm).toEqual(zone(32));
    expect(again.warnings.join()).toContain('in spite of --crs');
  });

  test.each(['', 'EPSG:25832', '/etc/crs.wkt', 'DATUM["a"]', crs.slice(0, 90), crs.padEnd(70_000)])(
    'refuses text %#',
    (text) => expect(() => resolveOptions({ kind: 'las', options: { crs: text } })).toThrow(/^--crs must /),
  );
});
