import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { defaultsOf } from '../../core/base/options.ts';
import { nodeAt, stringAt, structure } from '../../core/scan/metadata.ts';
import { pointsOf } from '../../core/scan/points.ts';
import { layoutOf } from '../../core/scan/raster/angular-steps.ts';
import { rasterise } from '../../core/scan/raster/raster.ts';
import { readWindow } from '../../core/scan/raster/window.ts';
import type { Scan } from '../../core/scan/scan.ts';
import type { Surface } from '../../core/scan/surface.ts';
import { applyOperations } from '../../core/operations/apply.ts';
import { FILTERS, withDefaults, type Mask } from '../../core/operations/table.ts';
import { EXPORT_KINDS } from '../../core/export/kinds.ts';
import { sampleScans } from '../../core/project/sample/sample.ts';
import { cellScan, sweptCells, type Cell } from '../support/grids.ts';
import { noScans, openScans, readColumns, runExporter, scanPath, tempFolder } from '../support/scans.ts';

async function clean(scan: Scan, ...edits: Mask[]) {
  const warnings: string[] = [];
  const edited = await withJob({ onWarning: (warning) => warnings.push(warning) }, (job) =>
    applyOperations(scan, edits, job),
  );
  return { edited, warnings };
}

const hideCells = (from: [number, number], to: [number, number]): Mask => ({
  type: 'hide',
  selection: { shape: 'rectangle', points: [from, to], wrap: 'column' },
});
const NEIGHBOUR_FILTERS = [withDefaults('stray'), withDefaults('mixed')].map((filter): Mask => filter);
const keptRecords = async (scan: Scan) => [...(await readColumns(scan)).intensity];

async function cellsWithPoints(scan: Scan) {
  const columns = await readColumns(scan);
  const { valid } = pointsOf(scan.header.fields, {
    records: scan.header.records,
    columns: new Map(Object.entries(columns)),
  });
  return [...valid.keys()]
    .filter((at) => valid[at])
    .map((at) => [Number(columns.columnIndex[at]), Number(columns.rowIndex[at])]);
}

test.each(['e57', 'ptx', 'stack'] as const)('%s keeps the grid, with exactly the hidden cells empty', async (kind) => {
  const [scan] = sampleScans({ columns: 60, rows: 30, stations: 1 });
  const { edited } = await clean(scan, hideCells([55, 0], [63, 10]));
  const [again] = await openScans((await runExporter(await EXPORT_KINDS[kind].load(), [edited])).path(`out.${kind}`));
  expect(again.header.grid).toEqual(scan.header.grid);
  const kept = (await cellsWithPoints(scan)).filter(([column, row]) => row >= 10 || (column >= 3 && column < 55));
  expect(await cellsWithPoints(again)).toEqual(kept);
  if (kind === 'e57') expect(stringAt(again.header.metadata, 'guid')).not.toBe(stringAt(scan.header.metadata, 'guid'));
});

test('records keep their order across parts, and edits that hide nothing change nothing', async () => {
  const scan = cellScan(
    6,
    3,
    sweptCells(6, 3, (column, row) => [column / 10, row / 10]),
    4,
  );
  const restore = { ...hideCells([3, 1], [4, 2]), type: 'restore' } as Mask;
  const { edited } = await clean(scan, hideCells([1, 0], [5, 3]), restore);
  expect(await keptRecords(edited)).toEqual([0, 1, 2, 10, 15, 16, 17]);
  expect((await clean(scan, restore)).edited).toBe(scan);
  const nothing = await clean(scan, { type: 'hide', selection: { shape: 'all' } });
  expect([nothing.edited.header.records, nothing.warnings]).toEqual([0, ['cleaning removes every point']]);
});

test('a shape takes all records of a cell; a filter takes only those that fail it', async () => {
  const wall = sweptCells(5, 5, (column, row) => [column / 500, row / 500, column === 2 && row === 2 ? 1 : 5]);
  const behindDust: Cell = [2, 2, 5, 0.02, 0.02];
  const scan = cellScan(5, 5, [...wall, behindDust]);
  const lost = async (edit: Mask) => {
    const kept = await keptRecords((await clean(scan, edit)).edited);
    return [...Array(26).keys()].filter((record) => !kept.includes(record));
  };
  expect(await lost(hideCells([2, 2], [3, 3]))).toEqual([12, 25]);
  expect(await lost(NEIGHBOUR_FILTERS[0])).toEqual([12]);
  expect(await lost({ type: 'intensity', max: 24 })).toEqual([25]);
});

test('line groups are counted again', async () => {
  const scan = cellScan(
    3,
    4,
    sweptCells(3, 4, (column, row) => [column / 10, row / 10]),
  );
  const fields = ['startPointIndex', 'pointCount'].map((name) => ({ name, storage: 'uint8' as const }));
  const groups = structure([
    [
      'groups',
      {
        type: 'table',
        fields,
        columns: [
          [0, 4, 8],
          [4, 4, 4],
        ],
      },
    ],
  ]);
  scan.header.metadata = structure([['pointGroupingSchemes', structure([['groupingByLine', groups]])]]);
  const { edited } = await clean(scan, hideCells([0, 1], [2, 4]));
  expect(nodeAt(edited.header.metadata, 'pointGroupingSchemes', 'groupingByLine', 'groups')).toMatchObject({
    columns: [
      [0, 1, 2],
      [1, 1, 4],
    ],
  });
});

test('a mesh loses the faces that touch a removed vertex, also when it is exported', async () => {
  const path = join(tempFolder(), 'mesh.ply');
  const header = ['ply', 'format ascii 1.0', 'element vertex 4', ...[...'xyz'].map((axis) => `property float ${axis}`)];
  const faces = [
    'element face 2',
    'property list uchar int vertex_indices',
    'property list uchar float texcoord',
    'end_header',
  ];
  const body = ['9 0 0', '1 0 0', '0 1 0', '0 0 1', '3 0 1 2 6 0 0 0 0 0 0', '3 1 3 2 6 0 0 1 0 0.5 1'];
  writeFileSync(path, [...header, ...faces, ...body, ''].join('\n'));
  const [scan] = await openScans(path);
  const { edited, warnings } = await clean(scan, { type: 'range', max: 2 }, withDefaults('mixed'));
  expect(warnings).toEqual([expect.stringContaining('mixed filter works on a grid')]);
  const [again] = await openScans(
    (await runExporter(await EXPORT_KINDS.ply.load(), [edited], { format: 'binary' })).path('out.ply'),
  );
  for (const { header, surface } of [edited, again]) {
    expect(header).toMatchObject({ records: 3, faces: 1 });
    const { triangles, uv } = (await withJob({}, (job) =>
      job.run(surface!.task, surface!.input as never),
    )) as unknown as Surface;
    expect([[...triangles], [...uv!]]).toEqual([
      [0, 2, 1],
      [0, 0, 1, 0, 0.5, 1],
    ]);
  }
});

describe.skipIf(noScans)('public files', () => {
  test('the pump loses under 1% to the filters, and the same points in its upright image', async () => {
    const [scan] = await openScans(scanPath('e57/pumpA_rowcol_no_invalid.e57'));
    const { edited } = await clean(scan, ...NEIGHBOUR_FILTERS);
    const removed = scan.header.records - edited.header.records;
    expect(removed).toBeGreaterThan(500);
    expect(removed).toBeLessThan(scan.header.records / 100);

    await withJob({}, async (job) => {
      const { fields, grid } = scan.header;
      const layout = await layoutOf(scan, 'upright', 'image', job);
      const area = { x: 0, y: 0, width: grid!.columns, height: grid!.rows };
      const before = readWindow(await rasterise(scan, { layout, fields }, job), area);
      const after = readWindow(await rasterise(edited, { layout, fields: [] }, job), area);
      const points = { ...area, ...pointsOf(fields, before) };
      const [stray, mixed] = [FILTERS.stray, FILTERS.mixed].map((row) =>
        row.coversCells(defaultsOf(row.options), points),
      );
      expect(before.state.findIndex((state, at) => (stray[at] | mixed[at]) !== Number(state !== after.state[at]))).toBe(
        -1,
      );
    });
  });

  test('a grid that was declared too small keeps its true size', async () => {
    const [scan] = await openScans(scanPath('made/bounds_too_small_unflagged_misses.e57'));
    const { edited } = await clean(scan, hideCells([0, 15], [48, 20]));
    expect(edited.header.grid).toMatchObject({ columns: 48, rows: 20 });
    const [again] = await openScans((await runExporter(await EXPORT_KINDS.e57.load(), [edited])).path('out.e57'));
    expect(again.header.grid).toEqual(edited.header.grid);
  });
});
