import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { realColumn } from '../../../core/scan/field.ts';
import { memoryScan, newHeader } from '../../../core/scan/memory-scan.ts';
import { nodeAt, numberAt, stringAt, structure, withChild } from '../../../core/scan/metadata.ts';
import type { Scan } from '../../../core/scan/scan.ts';
import { statedViewpoint } from '../../../core/scan/viewpoint.ts';
import { exportScans, openScans as openPublic } from '../../../core/index.ts';
import { exportLas } from '../../../core/export/las/export.ts';
import { sampleScans } from '../../../core/project/sample/sample.ts';
import { cellScan, roleField } from '../../support/grids.ts';
import { openScans, readColumns, runExporter, tempFolder } from '../../support/scans.ts';
import { lacks } from '../../support/tools.ts';
import { cloudPath, expected, fixture, noClouds, openBytes, tinyLas } from './support.ts';

const noLastools = lacks('laszip');
const site = () => sampleScans({ columns: 30, rows: 20, stations: 3 });
const written = async (scans: Scan[]) => (await runExporter(exportLas, scans)).path('out.las');
const outline = ({ header }: Scan) => [header.name, header.grid];

describe('our own file', () => {
  test('gives back its stations, grids, viewpoints and how a grid was recovered', async () => {
    const scans = [...site(), ...(await openBytes(tinyLas()))];
    const recovery = structure([
      ['scanfold:filled', { type: 'float', value: 0.75 }],
      ['scanfold:how', { type: 'string', value: 'made' }],
    ]);
    scans[1].header.metadata = withChild(scans[1].header.metadata, 'scanfold:grid', recovery);
    scans[2].header.name = 'Nord "Süd"\n2 Ost';
    const back = await openScans(await written(scans));
    expect(back.map(outline)).toEqual(scans.map(outline));
    expect(statedViewpoint(back[1].header)?.position).toEqual(scans[1].header.pose.translation);
    expect(nodeAt(back[1].header.metadata, 'scanfold:grid')).toEqual(recovery);
    const [before, after] = [await readColumns(scans[1]), await readColumns(back[1])];
    expect([...after.row]).toEqual([...before.rowIndex].filter((_, at) => before.cartesianInvalidState[at] === 0));
    expect(Object.keys(await readColumns(back[3]))).not.toContain('row');
  });

  test('keeps the viewpoint that the grid of a scan in site coordinates shows, and invents none', async () => {
    const [scan] = sampleScans({ columns: 90, rows: 40, stations: 1 });
    const [columns, shift] = [await readColumns(scan), [500_000, 4_000_000, 300]];
    const fields = scan.header.fields.map((field, at) => (at < 3 ? roleField(field.role!, 'float64') : field));
    const moved = scan.header.fields.map((field, at) =>
      at < 3 ? realColumn(field, columns[field.name]).map((value) => value + shift[at]) : columns[field.name],
    );
    const header = newHeader({ name: 'site', records: scan.header.records, fields, grid: scan.header.grid });
    const back = await openScans(await written([memoryScan(header, moved), ...(await openBytes(tinyLas()))]));
    expect(statedViewpoint(back[0].header)?.position).toEqual(shift.map((value) => expect.closeTo(value, 1)));
    expect(statedViewpoint(back[1].header)).toBeFalsy();
  });

  test('lists more stations than one record holds', async () => {
    const scans = Array.from({ length: 70 }, () => cellScan(2, 2, [[1, 0, 1, 2, 3]]));
    for (const [at, { header }] of scans.entries()) header.name = 'é'.repeat(500) + at;
    expect((await openScans(await written(scans))).map(outline)).toEqual(scans.map(outline));
  });

  test('of version 0.1, which lists only names, gives stations and the grids that their points span', async () => {
    const scans = await openScans(fixture('version-0.1.las'));
    expect(scans.map(outline)).toEqual(sampleScans({ columns: 6, rows: 4, stations: 2 }).map(outline));
    // LASzip compressed this later export of the same stations.
    const later = await openScans(fixture('stations.laz'));
    expect(await readColumns(scans[1])).toEqual(await readColumns(later[1]));
  });

  test('that another program has shuffled and thinned gives each station its points', async () => {
    const path = await written(site());
    const [bytes, before] = [readFileSync(path), await Promise.all((await openScans(path)).map(readColumns))];
    const [start, size] = [bytes.readUInt32LE(96), bytes.readUInt16LE(105)];
    const records = Array.from({ length: (bytes.length - start) / size }, (_, n) =>
      bytes.subarray(start + n * size, start + (n + 1) * size),
    );
    const kept = records
      .filter((record) => record.readInt32LE(0) % 2 === 0)
      .sort((a, b) => a.readInt32LE(0) - b.readInt32LE(0));
    writeFileSync(path, Buffer.concat([bytes.subarray(0, start), ...kept]));
    const after = await openScans(path);
    expect(after.map(outline)).toEqual(site().map(outline));
    for (const [at, scan] of after.entries())
      expect((await readColumns(scan)).x).toEqual((before[at].x as Int32Array).filter((x) => x % 2 === 0).sort());
  });

  test.skipIf(noLastools)('compressed by LASzip has the same stations', async () => {
    const path = await written(site());
    execFileSync('laszip', ['-i', path, '-chunk_size', '250'], { stdio: 'ignore' });
    const [plain, compressed] = [await openScans(path), await openScans(path.replace(/s$/, 'z'))];
    expect(compressed.map(({ header }) => header)).toEqual(plain.map(({ header }) => header));
    expect(await readColumns(compressed[1])).toEqual(await readColumns(plain[1]));
  });
});

describe.skipIf(noClouds)('from LAS to LAS', () => {
  const convert = async (names: string[]) => {
    const scans = (await Promise.all(names.map((name) => openPublic(cloudPath(name))))).flat();
    const warnings: string[] = [];
    const onWarning = (warning: string) => warnings.push(warning);
    const [path] = await exportScans(scans, { to: 'las', out: tempFolder(), merge: true, onWarning });
    return { path, warnings, scans: await openScans(path) };
  };
  const bytesOf = (column: ArrayBufferView) => Buffer.from(column.buffer).toString('base64');

  test.each([...Object.keys(expected).filter((name) => name.endsWith('.las')), 'laz-f10.laz'])(
    '%s loses nothing',
    async (name) => {
      const [source] = await openScans(cloudPath(name));
      const { scans, warnings } = await convert([name]);
      const [before, after] = [await readColumns(source), await readColumns(scans[0])];
      expect(warnings.filter((warning) => /dropped|rounded|scaled|clipped/.test(warning))).toEqual([]);
      for (const field of source.header.fields) {
        const twin = scans[0].header.fields.find(({ name }) => name === field.name)!;
        if (field.name === 'scanAngle' && field.storage === 'int8') {
          expect([...realColumn(twin, after.scanAngle)].map((angle) => Math.round(angle) + 0)).toEqual([
            ...before.scanAngle,
          ]);
          continue;
        }
        const size = source.header.units?.metres['xyz'.indexOf(field.name)] ?? 1;
        expect(bytesOf(after[field.name]) === bytesOf(before[field.name]), field.name).toBe(true);
        expect([twin.scale, twin.offset]).toEqual([
          field.scale && field.scale * size,
          field.offset && field.offset * size,
        ]);
      }
      const [was, is] = [source.header, scans[0].header];
      expect(numberAt(is.metadata, 'scanfold:gpsTimeOffset')).toBe(numberAt(was.metadata, 'scanfold:gpsTimeOffset'));
      expect(nodeAt(is.metadata, 'scanfold:extraBytes')).toEqual(nodeAt(was.metadata, 'scanfold:extraBytes'));
      expect(is.units?.metres ?? [1, 1, 1]).toEqual([1, 1, 1]);
      expect(Boolean(stringAt(is.fileMetadata, 'coordinateMetadata'))).toBe(
        Boolean(stringAt(was.fileMetadata, 'coordinateMetadata')),
      );
    },
  );

  test.skipIf(noLastools)('LASzip finds the same records in the copy', async () => {
    const print = (path: string) =>
      execFileSync('las2txt', ['-i', path, '-parse', 'xyzitrncdeupahkgolRGBI0123', '-stdout']).toString();
    expect(print((await convert(['laz-f8.laz'])).path)).toBe(print(cloudPath('las14-f8.las')));
  });

  test('a merge keeps flight lines and the extra bytes of each file', async () => {
    const names = ['las12-f3-8bit-colour.las', 'las12-riegl-extra-bytes.las'];
    const [first, second] = await Promise.all((await convert(names)).scans.map(readColumns));
    const [flown, riegl] = await Promise.all(
      names.map(async (name) => readColumns((await openScans(cloudPath(name)))[0])),
    );
    expect(first.originalSourceId).toEqual(flown.pointSourceId);
    expect(second.Reflectance).toEqual(riegl.Reflectance);
    expect(new Set([...first.Deviation])).toEqual(new Set([65535]));
  });
});
