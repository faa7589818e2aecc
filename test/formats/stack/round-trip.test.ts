import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { withJob } from '../../../core/base/jobs/job.ts';
import { COLUMN_TYPES, newColumn, type Field, type Storage } from '../../../core/scan/field.ts';
import { memoryBlob, memoryScan, newHeader } from '../../../core/scan/memory-scan.ts';
import { structure } from '../../../core/scan/metadata.ts';
import type { Scan } from '../../../core/scan/scan.ts';
import { diffScanPair } from '../../../core/operations/diff/diff.ts';
import { exportE57 } from '../../../core/export/e57/export.ts';
import { exportPtx } from '../../../core/export/ptx/export.ts';
import { sampleScans } from '../../../core/project/sample/sample.ts';
import { cellScan, roleField, sweptCells } from '../../support/grids.ts';
import { noScans, openScans, runExporter, scanNames, scanPath } from '../../support/scans.ts';
import { noise, withoutKernels } from '../images/support.ts';
import { allCells, expectSameRecords, smallScan, stackOf, type Cells } from './support.ts';

const differences = (a: Scan, b: Scan) => withJob({}, (job) => diffScanPair(a, b, job));
const griddedScans = async (name: string) => (await openScans(scanPath(name))).filter((scan) => scan.header.grid);

describe.skipIf(noScans)('public scans', () => {
  it('every gridded E57 returns as the same E57', async () => {
    let checked = 0;
    for (const name of scanNames('.e57')) {
      for (const scan of await griddedScans(name)) {
        const stacked = await (await stackOf(scan, checked++ % 2 ? 'index' : 'upright')).open();
        expect(stacked.changed, name).toBeUndefined();
        const [back] = await openScans((await runExporter(exportE57, [stacked])).path('out.e57'));
        expect(await differences(scan, back), name).toEqual([]);
        await expectSameRecords(back, scan);
      }
    }
    expect(checked).toBeGreaterThanOrEqual(10);
  });

  it('every PTX returns as the same text that it gives without a stack', async () => {
    const asPtx = async (scan: Scan) => readFileSync((await runExporter(exportPtx, [scan])).path('out.ptx'), 'latin1');
    for (const name of scanNames('.ptx')) {
      for (const scan of await griddedScans(name)) {
        const stacked = await (await stackOf(scan, 'upright')).open();
        expect(await differences(scan, stacked), name).toEqual([]);
        expect((await asPtx(stacked)) === (await asPtx(scan)), name).toBe(true);
      }
    }
  });

  it.each(['made/range_grid.ply', 'made/organised_camera.ply'])('%s keeps its records and grid', async (name) => {
    const [scan] = await griddedScans(name);
    const stacked = await (await stackOf(scan, 'upright')).open();
    await expectSameRecords(stacked, scan);
    expect(stacked.header).toMatchObject({ grid: scan.header.grid, metadata: scan.header.metadata });
  });
});

describe('any scan', () => {
  const storage = fc.constantFrom(...(Object.keys(COLUMN_TYPES) as Storage[]));
  const names = ['mask', 'Color', 'order', 'x', 'X', 'a/../b', 'CON', '__proto__', 'höhe', '', 'ext:a', 'ext_a', 'row'];
  const side = fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 250, max: 300 }));
  const orders = ['columns', 'rows', 'shuffled', 'layered', 'crowded'] as const;

  function cellsOf({ columns, rows, order, fallingColumns, fallingRows, seed, share }): Cells {
    const random = noise('uint32', 3000, seed) as Uint32Array;
    const all = allCells(columns, rows);
    const sign = (falls: boolean) => (falls ? -1 : 1);
    const byColumn = (a, b) => sign(fallingColumns) * (a[0] - b[0]);
    const byRow = (a, b) => sign(fallingRows) * (a[1] - b[1]);
    const picks = Array.from(
      random.subarray(0, Math.ceil(Math.min(3000, all.length) * share)),
      (n) => all[n % all.length],
    );
    if (order === 'layered') return [...new Set(picks), ...new Set(picks.slice(9)), ...picks.slice(-1)];
    if (order === 'crowded') return picks.flatMap((cell) => [cell, all[0], all[0], all[0]]);
    const cells = share === 1 && all.length < 6000 ? all : [...new Set(picks)];
    if (order === 'shuffled') return cells;
    return cells.sort((a, b) => (order === 'columns' ? byColumn(a, b) || byRow(a, b) : byRow(a, b) || byColumn(a, b)));
  }

  it('comes back bit for bit, whatever its fields, grid and order', async () => {
    const description = fc.record({
      columns: side,
      rows: side,
      first: fc.constantFrom(0, 5, -3, 70_000),
      indexType: fc.constantFrom<Storage>('int32', 'int64', 'float64'),
      order: fc.constantFrom(...orders),
      fallingColumns: fc.boolean(),
      fallingRows: fc.boolean(),
      share: fc.constantFrom(1, 1, 0.4, 0),
      color: fc.constantFrom<Storage | null>(null, 'uint8', 'uint16', 'float32'),
      others: fc.uniqueArray(fc.record({ name: fc.constantFrom(...names), storage }), { selector: (it) => it.name }),
      seed: fc.nat(),
    });
    const property = fc.asyncProperty(description, async (it) => {
      const cells = cellsOf(it);
      const colors = it.color ? (['red', 'green', 'blue'] as const).map((role) => roleField(role, it.color!)) : [];
      const values: Field[] = [...it.others.map((field) => ({ ...field })), ...colors];
      const indices = [0, 1].map((axis) => {
        const column = newColumn(it.indexType, cells.length);
        cells.forEach((cell, n) => (column[n] = (it.indexType === 'int64' ? BigInt : Number)(it.first + cell[axis])));
        return column;
      });
      const header = newHeader({
        name: 'any',
        records: cells.length,
        fields: [roleField('column', it.indexType), roleField('row', it.indexType), ...values],
        grid: { columns: it.columns, rows: it.rows, firstColumn: it.first, firstRow: it.first },
      });
      const columns = values.map((field, n) => noise(field.storage, cells.length, it.seed + n));
      const scan = memoryScan(header, [...indices, ...columns], 700);
      const stacked = await (await stackOf(scan)).open();
      expect(stacked.header).toEqual(header);
      await expectSameRecords(stacked, scan);
    });
    await fc.assert(property, { seed: 7, numRuns: 30 });
  });

  it('comes back from every way of standing upright', async () => {
    for (let turns = 0; turns < 16; turns++) {
      const [across, up] = [turns & 1 ? 0.01 : -0.01, turns & 2 ? 0.02 : -0.02];
      const cells = sweptCells(140, 9, (c, r) => (turns & 4 ? [r * up, c * across] : [c * across, r * up]));
      const scan = cellScan(140, 9, turns & 8 ? cells.sort((a, b) => b[1] - a[1] || a[0] - b[0]) : cells);
      const stack = await stackOf(scan, 'upright');
      expect(readdirSync(stack.folder)).not.toContain('order.tif');
      await expectSameRecords(await stack.open(), scan);
    }
  });

  it('comes back with the kernels on only one of the two ways, and is judged alike', async () => {
    for (const cells of [allCells().slice(3), [...allCells(), ...allCells().reverse()]]) {
      const scan = smallScan(cells, {}, 'uint16');
      const [fast, plain] = [await stackOf(scan), await withoutKernels(() => stackOf(scan))];
      await expectSameRecords(await plain.open(), scan);
      await withoutKernels(async () => expectSameRecords(await fast.open(), scan));
      for (const file of ['color.png', 'x.tif', 'z.tif', 'class.tif']) copyFileSync(plain.path(file), fast.path(file));
      expect((await fast.open()).changed).toBeUndefined();
    }
  });

  it('comes back in several parts, in regular order or not', async () => {
    const [scan] = sampleScans({ columns: 520, rows: 400, stations: 1 });
    await expectSameRecords(await (await stackOf(scan, 'upright')).open(), scan);
    const all = allCells(530, 260);
    const grid = { columns: 530, rows: 260, firstColumn: 0, firstRow: 0 };
    const shuffled = smallScan(
      all.map((_, at) => all[(at * 7919) % all.length]),
      { grid },
    );
    await expectSameRecords(await (await stackOf(shuffled)).open(), shuffled);
  });
});

describe('files', () => {
  const filesOf = async (cells: Cells) =>
    readdirSync((await stackOf(smallScan(cells))).folder).filter(
      (name) => !/^(x|y|z|intensity|count|class|echo)\.tif/.test(name),
    );

  it('has layers and an order image only where they are needed', async () => {
    const base = ['color.png', 'mask.png', 'original', 'stack.json'];
    expect(await filesOf(allCells())).toEqual(base);
    expect(await filesOf(allCells().slice(1))).toEqual(base);
    expect(await filesOf([...allCells().slice(1), [0, 0]])).toEqual([...base, 'order.tif'].sort());
    expect(await filesOf([...allCells(), [0, 0], [0, 0]])).toEqual([...base, 'layer-2', 'layer-3', 'order.tif'].sort());
    expect(await filesOf([...allCells(), ...Array(5000).fill([0, 0])])).toEqual(
      [...base, 'order.tif', 'packed'].sort(),
    );
  });

  it('keeps numbers that JSON lacks, blobs and photos', async () => {
    const blob = (...bytes: number[]) => ({ type: 'blob', blob: memoryBlob(Uint8Array.from(bytes)) }) as const;
    const scan = smallScan(allCells(), {
      name: 'a "name"\n\ud800',
      pose: { matrix: [2, -0, 0, 0, 1, 0, 0, 0, -1], translation: [1e300, 0.1 + 0.2, -0] },
      intensityRange: [-Infinity, 1],
      utm: { zone: 33, north: false },
      namespaces: { ext: 'urn:example' },
      metadata: structure([
        ['big', { type: 'integer', value: '-9223372036854775808' }],
        ['odd', { type: 'float', value: 'NaN', single: true }],
        ['../list', { type: 'vector', heterogeneous: true, items: [blob(1, 2), blob(), structure()] }],
        ['groups', { type: 'table', fields: [{ name: 'n', storage: 'int64' }], columns: [[1, '9007199254740993']] }],
      ]),
      photos: [
        { metadata: structure([['pinholeRepresentation', structure([['jpegImage', blob(9)]])]]), unattached: true },
      ],
    });
    const stack = await stackOf(scan);
    const stacked = await stack.open();
    expect(await differences(scan, stacked)).toEqual([]);
    const { name, pose, intensityRange, utm, namespaces } = scan.header;
    expect(stacked.header).toMatchObject({
      name,
      pose,
      intensityRange,
      utm,
      namespaces,
      photos: [{ unattached: true }],
    });
    expect([stacked.changed, stacked.source.path]).toEqual([undefined, stack.folder]);
    expect([...readFileSync(stack.path('photos/1-pinhole.jpg'))]).toEqual([9]);
    expect(readFileSync(stack.path('stack.json'), 'utf8')).toMatch(/^\{"format":"scanfold-stack","version":1,/);
  });

  it('remembers that a scan had been changed', async () => {
    expect((await (await stackOf({ ...smallScan(), changed: true })).open()).changed).toBe(true);
  });

  it('explains why a scan without a grid has none', async () => {
    await expect(stackOf(smallScan(allCells(), { grid: null }))).rejects.toThrow(
      'no image stack, because the scan has no grid',
    );
  });
});
