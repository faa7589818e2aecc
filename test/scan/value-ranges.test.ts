import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { doubtsOf, shownByDefault } from '../../core/scan/attributes/value-ranges.ts';
import { summariseScan } from '../../core/operations/describe.ts';
import { fieldWithRole, realColumn, type Role } from '../../core/scan/field.ts';
import type { Scan, ScanHeader } from '../../core/scan/scan.ts';
import { exportE57 } from '../../core/export/e57/export.ts';
import { exportMesh } from '../../core/export/mesh/export.ts';
import { exportPanorama } from '../../core/export/panorama/export.ts';
import { exportPly } from '../../core/export/ply/export.ts';
import { exportPtx } from '../../core/export/ptx/export.ts';
import { cellScan, roleField, sweptCells } from '../support/grids.ts';
import { memoryScan } from '../../core/scan/memory-scan.ts';
import { openScans, readColumns, runExporter } from '../support/scans.ts';
import { asLas, greys, rowScan, type Values } from '../support/values.ts';

async function realValues(path: string, role: Role) {
  const [scan] = await openScans(path);
  const field = fieldWithRole(scan.header.fields, role)!;
  return { header: scan.header, values: [...realColumn(field, (await readColumns(scan))[field.name])] };
}

/** What each writer makes of the values, as shares of full scale. In the merge, the other station is on the usual scales. */
async function shares(scan: Scan, role: 'red' | 'intensity') {
  const isColor = role === 'red';
  const las = (await asLas(scan)).values(isColor ? 'Red' : 'Intensity').map((value) => value / 65535);
  const lines = readFileSync((await runExporter(exportPtx, [scan])).path('out.ptx'), 'utf8')
    .trim()
    .split('\n')
    .slice(10);
  const ptx = lines.map((line) => Number(line.split(' ')[isColor ? 4 : 3]) / (isColor ? 255 : 1));
  const written = await realValues((await runExporter(exportE57, [scan])).path('out.e57'), role);
  const [low, high] = written.header[isColor ? 'colorRange' : 'intensityRange']!;
  const e57 = written.values.map((value) => (value - low) / (high - low));
  const other = rowScan([...greys('uint8', [40]), ['intensity', 'float32', [0.5]]]);
  const merged = await realValues((await runExporter(exportPly, [scan, other])).path('out.ply'), role);
  expect(merged.values.pop()).toBe(isColor ? 40 : 0.5);
  if (isColor) expect(fieldWithRole(merged.header.fields, 'red')?.storage).toBe('uint8');
  return { las, ptx, e57, ply: merged.values.map((value) => value / (isColor ? 255 : 1)) };
}

const everywhere = (values: number[]) => {
  const near = values.map((value) => expect.closeTo(value, 2));
  return { las: near, ptx: near, e57: near, ply: near };
};

describe('every writer agrees on', () => {
  test.each<[string, Values[], Partial<ScanHeader>?]>([
    ['8-bit colour', greys('uint8', [0, 51, 255])],
    ['8-bit colour in 16 bits', greys('uint16', [0, 51, 255])],
    ['8-bit colour in 32 bits', greys('int32', [0, 51, 255])],
    ['8-bit colour under 16-bit limits', greys('uint16', [0, 51, 255]), { colorRange: [0, 65535] }],
    ['bytes under limits of 0 to 1', greys('uint8', [0, 51, 255]), { colorRange: [0, 1] }],
    ['8-bit colour in floats that overshoot', greys('float32', [0, 51, 256.1])],
    ['fractions that overshoot', greys('float64', [0, 0.2, 1.004])],
    ['fractions under 8-bit limits', greys('float32', [0, 0.2, 1]), { colorRange: [0, 255] }],
    ['16-bit colour', greys('uint16', [0, 13107, 65535])],
    ['16-bit colour in floats', greys('float32', [0, 13107, 65535.5])],
  ])('%s', async (_, values, header) => {
    expect(await shares(rowScan(values, header), 'red')).toEqual(everywhere([0, 0.2, 1]));
  });

  test.each<[string, Values, number[], Partial<ScanHeader>?]>([
    ['bytes', ['intensity', 'uint8', [0, 51, 102]], [0, 0.2, 0.4]],
    ['bytes in floats', ['intensity', 'float32', [0, 51, 204]], [0, 0.2, 0.8]],
    ['fractions', ['intensity', 'float32', [0.1, 0.2, 0.4]], [0.1, 0.2, 0.4]],
    ['signed counts', ['intensity', 'int16', [-1024, 0, 1024]], [0.25, 0.5, 0.75]],
    ['reflectance in decibels', ['intensity', 'float32', [-25, -10, 5]], [0, 0.5, 1]],
    ['amplitude in decibels', ['intensity', 'float32', [2.5, 12.5, 42.5]], [0, 0.25, 1]],
    ['declared limits', ['intensity', 'uint16', [0, 500, 800]], [0, 0.5, 0.8], { intensityRange: [0, 1000] }],
    [
      'counts under limits of 0 to 1',
      ['intensity', 'float32', [0, 51, 204]],
      [0, 0.2, 0.8],
      { intensityRange: [0, 1] },
    ],
    [
      'fractions under 16-bit limits',
      ['intensity', 'float32', [0, 0.2, 0.8]],
      [0, 0.2, 0.8],
      { intensityRange: [0, 65535] },
    ],
  ])('intensity: %s', async (_, values, expected, header) => {
    expect(await shares(rowScan([values], header), 'intensity')).toEqual(everywhere(expected));
  });
});

test('misses and flagged values do not decide a scale, and flagged ones are written as 0', async () => {
  const scan = rowScan([
    ...greys('uint16', [255, 65535, 65535]),
    ['intensity', 'float32', [0.5, -9999, -9999]],
    ['colorInvalid', 'uint8', [0, 1, 0]],
    ['intensityInvalid', 'uint8', [0, 1, 0]],
    ['invalid', 'uint8', [0, 0, 2]],
  ]);
  const { values } = await asLas(scan);
  expect([values('Red'), values('Intensity')]).toEqual([
    [65535, 0],
    [32768, 0],
  ]);
  const lines = readFileSync((await runExporter(exportPtx, [scan])).path('out.ptx'), 'utf8').split('\n');
  expect(lines.slice(10, 12)).toEqual(['5 0 0 0.5 255 255 255', '5 1 0 0 0 0 0']);
  const { header } = await realValues((await runExporter(exportE57, [scan])).path('out.e57'), 'red');
  expect(header).toMatchObject({ colorRange: [0, 255], intensityRange: [0, 1] });
});

test('merged stations in decibels share one range', async () => {
  const stations = [
    [-20, -10],
    [-10, 0],
  ].map((values) => rowScan([['intensity', 'float32', values]]));
  expect((await asLas(...stations)).values('Intensity')).toEqual([0, 32768, 32768, 65535]);
  expect((await realValues((await runExporter(exportPly, stations)).path('out.ply'), 'intensity')).values).toEqual([
    -20, -10, -10, 0,
  ]);
});

test('limits that are overruled are named', async () => {
  const { warnings } = await asLas(rowScan(greys('uint16', [200]), { colorRange: [0, 65535] }));
  expect(warnings).toContain('colour is declared as 0 to 65535, but its values fit 0 to 255, which is used');
});

test('a stray intensity leaves its limits standing, and is reported and clipped', async () => {
  const scan = rowScan([['intensity', 'uint16', [0, 100, 3000]]], { intensityRange: [0, 2047] });
  const warnings: string[] = [];
  await withJob({ onWarning: (warning) => warnings.push(warning) }, (job) => summariseScan(scan, job));
  expect(warnings).toEqual(['intensity runs from 0 to 3000, beyond its limits of 0 to 2047; the values are kept']);
  const [las, ptx] = [await asLas(scan), await runExporter(exportPtx, [scan])];
  for (const written of [las, ptx])
    expect(written.warnings).toContain('intensity outside 0 to 2047 is clipped to that range');
  expect(las.values('Intensity')[2]).toBe(65535);
  expect(readFileSync(ptx.path('out.ptx'), 'utf8')).toMatch(/\n5 2 0 1\n$/);
});

test('nothing is decoded where limits and types settle the scales, and one part settles 16-bit colour', async () => {
  const settled = rowScan([...greys('uint8', [1]), ['intensity', 'uint16', [1], { maximum: 2047 }]], {
    intensityRange: [0, 2047],
  });
  const unreadable = { ...settled, plan: () => Promise.reject(new Error('decoded')) };
  expect(await withJob({}, (job) => doubtsOf(unreadable, job))).toEqual([]);
  expect(await withJob({}, (job) => doubtsOf(rowScan(greys('uint16', [9, 4000, 9])), job))).toEqual([]);
  expect(await withJob({}, (job) => doubtsOf(rowScan(greys('uint16', [4000, 9, 9])), job))).toEqual(['color']);
});

describe('colour that is absent in fact', () => {
  const intensity: Values = ['intensity', 'float32', [0.1, 0.2, 0.3]];

  test.each<[string, Values[], string]>([
    ['black', [...greys('uint8', [0, 0, 0]), intensity], 'intensity'],
    ['flagged', [...greys('uint8', [9, 9, 9]), ['colorInvalid', 'uint8', [1, 1, 1]], intensity], 'intensity'],
    ['only on misses', [...greys('uint8', [9, 0, 0]), ['invalid', 'uint8', [2, 0, 0]], intensity], 'intensity'],
    ['black, without intensity', greys('float32', [0, 0, 0]), 'range'],
    ['but for one point', [...greys('uint8', [0, 0, 1]), intensity], 'color'],
  ])('%s', async (_, values, shown) => {
    expect((await withJob({}, (job) => shownByDefault(rowScan(values), job))).id).toBe(shown);
  });

  test('gives the panorama and the texture of intensity', async () => {
    const plain = cellScan(
      8,
      8,
      sweptCells(8, 8, (column, row) => [column / 20, row / 20]),
    );
    const colors = (['red', 'green', 'blue'] as const).map((role) => roleField(role, 'uint8'));
    const black = memoryScan({ ...plain.header, fields: [...plain.header.fields, ...colors] }, [
      ...Object.values(await readColumns(plain)),
      ...colors.map(() => new Uint8Array(64)),
    ]);
    for (const [exporter, format] of [
      [exportPanorama, 'png'],
      [exportMesh, 'obj'],
    ] as const) {
      const [expected, found] = [
        await runExporter(exporter, [plain], { format }),
        await runExporter(exporter, [black], { format }),
      ];
      const image = expected.files.find((name) => name.endsWith('.png'))!;
      expect(readFileSync(found.path(image))).toEqual(readFileSync(expected.path(image)));
      expect(found.warnings).toContain('the colour is all black or marked invalid, so intensity is shown in its place');
    }
  });
});
