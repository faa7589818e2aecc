import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { withJob } from '../../../core/base/jobs/job.ts';
import { layoutOf, measureAngularSteps } from '../../../core/scan/raster/angular-steps.ts';
import { readBand } from '../../../core/scan/raster/band.ts';
import { cellAspect, cellAtPixel, indexLayout, pixelOfCell, wrapsAround } from '../../../core/scan/raster/layout.ts';
import { countLayers, rasterise } from '../../../core/scan/raster/raster.ts';
import { EMPTY, MISS, POINT, readWindow } from '../../../core/scan/raster/window.ts';
import { sameBytes, withoutKernels } from '../../formats/images/support.ts';
import { cellScan, sweptCells, type Cell } from '../../support/grids.ts';

const request = (scan, layout = indexLayout(scan.header.grid)) => ({
  layout,
  fields: scan.header.fields,
  recordNumbers: true,
});

describe('rasterise', () => {
  it('puts every record in its pixel, in any order and layout', async () => {
    const cell = fc.tuple(fc.nat(599), fc.nat(299));
    const cells = fc.uniqueArray(cell, { minLength: 1, maxLength: 300, selector: String, size: 'max' });
    const property = fc.asyncProperty(
      cells,
      fc.boolean(),
      fc.boolean(),
      fc.boolean(),
      (used, transpose, flipX, flipY) =>
        withJob({}, async (job) => {
          const scan = cellScan(
            600,
            300,
            used.map(([column, row]): Cell => [column, row, 1, 2, 3]),
            70,
          );
          const layout = { grid: scan.header.grid!, transpose, flipX, flipY };
          const raster = await rasterise(scan, request(scan, layout), job);
          const window = readWindow(raster, { x: -3, y: -2, width: raster.width + 9, height: raster.height + 2 });
          expect(window.state.filter(Boolean)).toHaveLength(used.length);
          used.forEach(([column, row], record) => {
            const { x, y } = pixelOfCell(layout, column, row);
            const at = (y + 2) * window.width + x + 3;
            expect(cellAtPixel(layout, x, y)).toEqual({ column, row });
            expect([window.columns.get('intensity')![at], window.recordNumbers![at]]).toEqual([record, record]);
          });
        }),
    );
    await fc.assert(property, { seed: 1, numRuns: 25 });
  });

  it('cuts lines of records at any window, whichever way they run, with the kernel and without', async () => {
    const line = fc.record({ at: fc.nat(299), from: fc.nat(299), to: fc.nat(299), vertical: fc.boolean() });
    const edge = fc.integer({ min: -5, max: 290 });
    const side = fc.integer({ min: 1, max: 280 });
    const turns = fc.record({ transpose: fc.boolean(), flipX: fc.boolean(), flipY: fc.boolean() });
    const rectangles = fc.record({ x: edge, y: edge, width: side, height: side });
    const check = (lines, turn, rectangle) =>
      withJob({ inline: true }, async (job) => {
        const cells: Cell[] = lines.flatMap(({ at, from, to, vertical }) =>
          Array.from({ length: Math.abs(to - from) + 1 }, (_, n) => from + n * Math.sign(to - from)).map((along) =>
            vertical ? [at, along, 1, 2, 3] : [along, at, 1, 2, 3],
          ),
        );
        const scan = cellScan(300, 300, cells, 400);
        const layout = { grid: scan.header.grid!, ...turn };
        const window = readWindow(await rasterise(scan, request(scan, layout), job), rectangle);
        const wanted = new Float64Array(window.records);
        for (let record = cells.length - 1; record >= 0; record--) {
          const pixel = pixelOfCell(layout, cells[record][0], cells[record][1]);
          const [x, y] = [pixel.x - window.x, pixel.y - window.y];
          if (x >= 0 && x < window.width && y >= 0 && y < window.height) wanted[y * window.width + x] = record;
        }
        for (const found of [window.columns.get('intensity')!, window.recordNumbers!]) {
          expect(sameBytes(found, wanted)).toBe(true);
        }
      });
    const property = fc.asyncProperty(fc.array(line, { minLength: 1, maxLength: 4 }), turns, rectangles, check);
    await fc.assert(property, { seed: 2, numRuns: 120 });
    await withoutKernels(() => fc.assert(property, { seed: 3, numRuns: 20 }));
  });

  it('shows the first point of a cell and keeps its other records as layers', () =>
    withJob({}, async (job) => {
      const cells: Cell[] = [
        [0, 0, 0, 0, 0],
        [0, 0, 1, 1, 1],
        [1, 0, 0, 0, 0],
        [0, 0, 2, 2, 2],
      ];
      const scan = cellScan(3, 1, cells, 2);
      const raster = await rasterise(scan, request(scan), job);
      const layer = (n: number) => readWindow(raster, { x: 0, y: 0, width: 3, height: 1 }, { layer: n });
      expect(raster.order).toBeNull();
      expect(await countLayers(raster, job)).toBe(3);
      expect([...layer(0).state]).toEqual([POINT, MISS, EMPTY]);
      expect([0, 1, 2].map((n) => layer(n).recordNumbers![0])).toEqual([1, 0, 3]);
    }));

  it('recognises a regular order across parts', () =>
    withJob({}, async (job) => {
      const cells = sweptCells(5, 4, (column, row) => [column, row]).reverse();
      const scan = cellScan(5, 4, cells, 3);
      const { order } = await rasterise(scan, request(scan), job);
      expect(order).toEqual({ major: 'column', columnsFall: true, rowsFall: true });
    }));

  it('widens a grid that is too small, and warns', async () => {
    const warnings: string[] = [];
    const scan = cellScan(
      2,
      2,
      sweptCells(3, 5, (column, row) => [column, row]),
    );
    const raster = await withJob({ onWarning: (w) => warnings.push(w) }, (job) => rasterise(scan, request(scan), job));
    expect([raster.width, raster.height]).toEqual([3, 5]);
    expect(warnings).toEqual([expect.stringContaining('3 x 5')]);
  });
});

describe('upright layout', () => {
  const step = Math.PI / 30;
  it.each([
    ['rising azimuth and elevation', 60, 10, (c, r) => [c * step, r * 0.05], [false, true, true]],
    ['falling azimuth and elevation', 60, 10, (c, r) => [-c * step, -r * 0.05], [false, false, false]],
    ['rows that run in azimuth', 10, 60, (c, r) => [-r * step, c * 0.05], [true, false, true]],
  ])('%s', (_, columns, rows, ray, turns) =>
    withJob({}, async (job) => {
      const scan = cellScan(columns, rows, sweptCells(columns, rows, ray));
      const { transpose, flipX, flipY, grid } = await layoutOf(scan, 'upright', 'image', job);
      const angularSteps = await measureAngularSteps(scan, job);
      expect([transpose, flipX, flipY]).toEqual(turns);
      expect(cellAspect(angularSteps)).toBeCloseTo(step / 0.05);
      expect(wrapsAround(grid, angularSteps)).toBe(true);
    }),
  );
});

it('thin bands of records in no order equal their windows, in whatever order they are asked for', () =>
  withJob({}, async (job) => {
    const cells = Array.from({ length: 3000 }, (_, at): Cell => [(at * 7) % 10, (at * 131) % 300, 1, 2, 3]);
    const scan = cellScan(10, 300, cells, 700);
    const raster = await rasterise(scan, { ...request(scan), recordNumbers: false }, job);
    expect(raster.order).toBeNull();
    for (const [y, height] of [
      [0, 32],
      [224, 32],
      [288, 12],
      [32, 32],
    ]) {
      expect(readBand(raster, y, height)).toEqual(readWindow(raster, { x: 0, y, width: 10, height }));
    }
  }));
