import { readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ScanfoldError } from '../../core/base/errors.ts';
import { ExportBatch } from '../../core/export/batch.ts';
import { batchReport } from '../../core/export/report.ts';
import { stationOfScan } from '../../core/export/station.ts';
import { sampleScans } from '../../core/project/sample/sample.ts';
import { tempFolder } from '../support/scans.ts';

const stationsOf = (count: number) => sampleScans({ columns: 30, rows: 20, stations: count }).map(stationOfScan);
const request = (folder: string) => ({ folder, outputs: [{ kind: 'e57' as const, options: {} }] });
const states = (batch: ExportBatch) => batch.items.map((item) => item.state);

test('one failure stops no other output, is reported, and can be retried', async () => {
  const folder = tempFolder();
  const stations = stationsOf(3);
  const { load } = stations[1];
  stations[1].load = () => Promise.reject(new ScanfoldError('io', 'the drive is unplugged'));
  const batch = new ExportBatch(stations, request(folder));
  await batch.run();
  expect(states(batch)).toEqual(['done', 'failed', 'done']);
  expect(readdirSync(folder).sort()).toEqual(['Station 1.e57', 'Station 3.e57']);
  expect(batchReport(batch.items)).toMatch(/Station 2,e57,failed,Station 2.e57,.*the drive is unplugged/);

  stations[1].load = load;
  await batch.retry();
  expect(states(batch)).toEqual(['done', 'done', 'done']);
  expect(batch.fraction).toBe(1);
});

test('a cancelled output leaves nothing, and the rest finish', async () => {
  const folder = tempFolder();
  const batch: ExportBatch = new ExportBatch(stationsOf(2), request(folder), (item) => {
    if (item.id === 0 && item.state === 'running' && item.stage) batch.cancel(0);
  });
  await batch.run();
  expect(states(batch)).toEqual(['cancelled', 'done']);
  expect(readdirSync(folder)).toEqual(['Station 2.e57']);
});

test('an interrupted batch resumes without redoing finished files, unless they have gone', async () => {
  const folder = tempFolder();
  const first: ExportBatch = new ExportBatch(stationsOf(12), request(folder), () => {
    if (first.items.filter((item) => item.state === 'done').length === 2) first.interrupt();
  });
  await first.run();
  const [kept, gone] = first.items.filter((item) => item.state === 'done');
  expect(states(first)).toContain('cancelled');
  const before = statSync(kept.files[0]);
  rmSync(gone.files[0]);

  const second = new ExportBatch(stationsOf(12), request(folder));
  await second.run();
  expect(new Set(states(second))).toEqual(new Set(['done']));
  expect([second.items[kept.id].resumed, second.items[gone.id].resumed]).toEqual([true, false]);
  expect(statSync(join(folder, kept.fileName))).toMatchObject({ ino: before.ino, mtimeMs: before.mtimeMs });
  expect(readdirSync(folder)).toHaveLength(12);

  const third = new ExportBatch(stationsOf(12), request(folder));
  await third.run();
  expect(third.items.every((item) => /already exists/.test(item.error!))).toBe(true);
});
