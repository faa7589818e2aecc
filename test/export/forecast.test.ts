import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { ExportBatch } from '../../core/export/batch.ts';
import { planBatch } from '../../core/export/batch-plan.ts';
import type { Outline } from '../../core/export/common/forecast.ts';
import { EXPORT_KINDS, resolveOptions, unmetNeed, type OutputSpec } from '../../core/export/kinds.ts';
import { stationOfScan } from '../../core/export/station.ts';
import { openScanFile } from '../../core/formats/open.ts';
import { DEFAULT_SAMPLE } from '../../core/project/sample/sample.ts';
import { writeSample } from '../../core/project/sample/write.ts';
import { tempFolder } from '../support/scans.ts';

const BARE = { bounds: null, gridded: true, scannerless: false, photos: 0, photoBytes: 0, placedPhotos: false };

test('estimates are within a factor of two, and what is routine is told apart', async () => {
  const root = tempFolder();
  const scan = await withJob({}, async (job) => {
    const sample = { ...DEFAULT_SAMPLE, columns: 240, rows: 100, stations: 1 };
    return (await openScanFile(await writeSample(join(root, 'hall.e57'), sample, true, job), job)).scans[0];
  });
  const outline: Outline = { ...scan.header, ...BARE, points: scan.header.records };
  const outputs = (['panorama', 'stack', 'e57', 'ptx', 'ply', 'mesh', 'las'] as const).flatMap((kind) =>
    EXPORT_KINDS[kind].formats.map(({ id }): OutputSpec => ({ kind, options: { format: id } })),
  );
  for (const [at, output] of outputs.entries()) {
    const folder = join(root, String(at));
    const batch = new ExportBatch([stationOfScan(scan)], { outputs: [output], folder });
    await batch.run();
    const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) =>
      statSync(join(folder, name)),
    );
    const bytes = files.reduce((sum, file) => sum + (file.isFile() ? file.size : 0), 0);
    const ratio = EXPORT_KINDS[output.kind].bytes([outline], resolveOptions(output)) / bytes;
    expect.soft(Math.abs(Math.log2(ratio)), `${JSON.stringify(output)}: ${ratio}`).toBeLessThan(1);
    const [{ warnings, notes }] = batch.items;
    expect(warnings).toEqual(expect.arrayContaining(notes));
    if (output.options.format === 'obj') expect(notes).toContainEqual(expect.stringMatching(/^OBJ holds/));
  }
});

test('each kind says what a station lacks, and a batch leaves that station out', () => {
  const cloud: Outline = { ...BARE, records: 9, points: 9, grid: null, gridded: false, fields: [] };
  const lackOf = (kind: OutputSpec['kind'], options = {}, station = cloud) =>
    unmetNeed(kind, resolveOptions({ kind, options }), station);
  expect((['panorama', 'stack', 'ptx', 'mesh', 'photos', 'e57'] as const).map((kind) => lackOf(kind))).toEqual([
    ...['grid', 'grid', 'grid', 'grid'],
    ...['photos', undefined],
  ]);
  expect(lackOf('mesh', { regrid: true })).toBeUndefined();
  expect(lackOf('panorama', { projection: 'equirectangular' })).toBeUndefined();
  expect(lackOf('panorama', { projection: 'equirectangular' }, { ...cloud, scannerless: true })).toBe('scanner');
  expect(lackOf('panorama', { regrid: true, attribute: ['color'] })).toBe('attributes');

  const stations = ['a', 'b'].map((name) => ({ name, file: name }));
  const outputs: OutputSpec[] = [
    { kind: 'stack', options: {} },
    { kind: 'ptx', options: { merge: true } },
    { kind: 'e57', options: { merge: true } },
  ];
  const planned = planBatch(stations, { outputs, pattern: '{number}', leftOut: [[0], [0], [0, 1]] });
  expect(planned.map(({ fileName, stations }) => [fileName, stations.map(({ name }) => name)])).toEqual([
    ['001.ptx', ['b']],
    ['002.stack', ['b']],
  ]);
});
