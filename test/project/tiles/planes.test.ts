import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { withJob } from '../../../core/base/jobs/job.ts';
import { CUT_SHIFT, KEPT_BOTH } from '../../../core/scan/faces/quads.ts';
import { cellAtPixel } from '../../../core/scan/raster/layout.ts';
import { applyOperations } from '../../../core/operations/apply.ts';
import { withDefaults, type Mask } from '../../../core/operations/table.ts';
import { encodeValues } from '../../../core/project/tiles/encode.ts';
import { FilterMaskCache } from '../../../core/project/tiles/filter-masks.ts';
import { FLAG, isShown, NO_VALUE } from '../../../core/project/tiles/pure/planes.ts';
import { PyramidReader } from '../../../core/project/tiles/reader.ts';
import { cellScan, sweptCells } from '../../support/grids.ts';
import { readColumns } from '../../support/scans.ts';
import { NO_FLAGS, tiled } from './support.ts';

const [COLUMNS, ROWS] = [720, 40];
const STEP = (2 * Math.PI) / COLUMNS;
const RULE = { editStamp: '', rule: { maxAngle: 85 } };

/** A round wall at 5 m with a panel 0.8 m before it, across the border of two tiles. */
const panelRange = (column: number) => (column >= 450 && column < 470 ? 4.2 : 5);

const angularSteps = (range: (column: number, row: number) => number) =>
  cellScan(
    COLUMNS,
    ROWS,
    sweptCells(COLUMNS, ROWS, (column, row) => [column * STEP, (row - 20) * STEP, range(column, row)]),
  );

const withStrays = () => angularSteps((column, row) => (column % 16 === 15 && row === 9 ? 2 : panelRange(column)));

test('faces run across tiles and the seam, and a jump stays cut in coarse levels', async () => {
  const { cells } = await tiled(angularSteps(panelRange));
  for (const level of [0, 2]) {
    const quads = (await cells(level, { quads: RULE })).filter(({ y }) => y < (ROWS >> level) - 1);
    const columnsWith = (bits: number) =>
      new Set(quads.flatMap(({ x, at, planes }) => (planes.quads[at] & bits ? x : [])));
    expect([...columnsWith(KEPT_BOTH << CUT_SHIFT)]).toEqual([249 >> level, 269 >> level]);
    expect(columnsWith(KEPT_BOTH).size).toBe((COLUMNS >> level) - 2);
  }
  const loose = await cells(0, { quads: { ...RULE, rule: { maxAngle: 89 } } });
  expect(loose.filter(({ at, planes }) => planes.quads[at] & (KEPT_BOTH << CUT_SHIFT)).length).toBe(0);
});

test('what is hidden in the views is what an export leaves out, at every level', async () => {
  const scan = withStrays();
  const edits: Mask[] = [
    withDefaults('stray'),
    withDefaults('mixed'),
    { type: 'intensity', min: 100 },
    {
      type: 'hide',
      selection: {
        shape: 'lasso',
        wrap: 'column',
        points: [
          [700, 5],
          [760, 8],
          [730, 35],
        ],
      },
    },
    { type: 'hide', selection: { shape: 'box', min: [-6, -1, 0], max: [0, 1, 6] } },
    {
      type: 'restore',
      selection: {
        shape: 'brush',
        points: [
          [350, 30],
          [365, 25],
        ],
        radius: [3, 3],
      },
    },
  ];
  const { pyramid, cells, reader, folder } = await tiled(scan);
  const left = await readColumns(await withJob({}, (job) => applyOperations(scan, edits, job)));
  const exported = new Set(Array.from(left.rowIndex as Uint32Array, (row, at) => `${left.columnIndex[at]} ${row}`));
  expect(exported.size).toBeLessThan(COLUMNS * ROWS - 1500);

  for (const level of [0, 1]) {
    const wrong = (await cells(level, { pointFlags: NO_FLAGS, quads: RULE }, edits)).filter(({ x, y, at, planes }) => {
      const { column, row } = cellAtPixel(pyramid.layout!, x << level, y << level);
      const shown = isShown(planes.pointFlags[at]);
      return shown !== exported.has(`${column} ${row}`) || (!shown && (planes.quads[at] & KEPT_BOTH) === KEPT_BOTH);
    });
    expect(wrong.length).toBe(0);
  }
  const stray = { layer: 0, level: 0, x: COLUMNS - 1 - 111, y: ROWS - 1 - 9 };
  expect((await reader.record(stray, []))!.range).toBeCloseTo(2);
  // The masks of the two filters are found again by the next start.
  expect(readdirSync(folder).filter((name) => name.startsWith('mask'))).toHaveLength(2);
  expect(await new PyramidReader(folder, pyramid, new FilterMaskCache()).record(stray, edits)).toBeNull();
});

test('a preview and a selection mark points, and the count leaves out those already hidden', async () => {
  const { cells, reader } = await tiled(withStrays());
  const selection = {
    shape: 'rectangle',
    points: [
      [0, 0],
      [32, 10],
    ],
  } satisfies Extract<Mask, { selection: unknown }>['selection'];
  const marked = await cells(0, {
    pointFlags: { editStamp: '', selection: [selection], preview: withDefaults('stray') },
  });
  const count = (bit: number) => marked.filter(({ at, planes }) => planes.pointFlags[at] & bit).length;
  expect([count(FLAG.selected), count(FLAG.filtered), count(FLAG.hidden)]).toEqual([320, 45, 0]);
  expect(await reader.countFiltered(withDefaults('stray'), [{ type: 'hide', selection }])).toBe(43);

  const overtaken = reader.countFiltered({ ...withDefaults('stray'), distance: 0.5 }, []);
  const latest = reader.countFiltered({ type: 'range', max: 4.5 }, []);
  await expect(overtaken).rejects.toMatchObject({ kind: 'cancelled' });
  expect(await latest).toBe(ROWS * (COLUMNS - 20) - 44);
});

test('large values keep their small differences', () => {
  const { data, base } = encodeValues([Float64Array.of(1.4e9 + 0.001, NaN, 1.4e9 + 0.002, -1e300)], 4, [0, 1]);
  expect(base + data[2] - (base + data[0])).toBeCloseTo(0.001, 6);
  expect(data[1]).toBe(Math.fround(NO_VALUE));
  expect(data[3]).toBeGreaterThan(NO_VALUE / 2);
});
