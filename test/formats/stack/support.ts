import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { newColumn, type Column, type Field, type Storage } from '../../../core/scan/field.ts';
import { memoryScan, newHeader } from '../../../core/scan/memory-scan.ts';
import type { Scan, ScanHeader } from '../../../core/scan/scan.ts';
import { encodePng } from '../../../core/formats/images/png-writer.ts';
import { encodeTiffTile, writeTiff, type TiffFormat } from '../../../core/formats/images/tiff-writer.ts';
import type { ExportOptions } from '../../../core/export/common/options.ts';
import { exportStack } from '../../../core/export/stack/export.ts';
import { roleField } from '../../support/grids.ts';
import { openScans, readColumns, runExporter } from '../../support/scans.ts';
import { sameBytes } from '../images/support.ts';

export async function stackOf(scan: Scan, orientation: ExportOptions['orientation'] = 'index') {
  const { path, warnings } = await runExporter(exportStack, [scan], { orientation });
  const folder = path('out.stack');
  return {
    folder,
    warnings,
    path: (name: string) => join(folder, name),
    open: async () => (await openScans(folder))[0],
    editManifest(edit: (manifest) => unknown) {
      const manifest = JSON.parse(readFileSync(join(folder, 'stack.json'), 'utf8'));
      edit(manifest);
      writeFileSync(join(folder, 'stack.json'), JSON.stringify(manifest));
    },
  };
}

export async function expectSameRecords(actual: Scan, wanted: Scan) {
  expect(actual.header.fields).toEqual(wanted.header.fields);
  const [found, columns] = await Promise.all([actual, wanted].map(readColumns));
  for (const { name } of wanted.header.fields) expect(sameBytes(found[name], columns[name]), name).toBe(true);
}

export const WIDTH = 20;
export const HEIGHT = 12;
export type Cells = [column: number, row: number][];

export const allCells = (columns = WIDTH, rows = HEIGHT): Cells =>
  Array.from({ length: columns * rows }, (_, at) => [Math.floor(at / rows), at % rows]);

/** A scan like a scanner's, whose values follow from each record's number. */
export function smallScan(cells = allCells(), more: Partial<ScanHeader> = {}, color: Storage = 'uint8') {
  const limited = (field: Field, minimum: number, maximum: number) => ({ ...field, minimum, maximum });
  const fields: Field[] = [
    roleField('column', 'uint16'),
    roleField('row', 'uint16'),
    { ...limited(roleField('x', 'int32'), -(2 ** 24), 2 ** 24), scale: 1e-6, offset: 0.5 },
    roleField('y', 'float32'),
    roleField('z', 'float64'),
    limited(roleField('intensity', 'uint16'), 1, 4095),
    ...(['red', 'green', 'blue'] as const).map((role) => roleField(role, color)),
    { name: 'count', storage: 'uint32' },
    { name: 'class', storage: 'uint8' },
    { name: 'echo', storage: 'int16' },
  ];
  const columns = fields.map(({ storage }) => newColumn(storage, cells.length));
  cells.forEach(([column, row], n) => {
    const values = [column, row, 9173 * n - 1e6, n / 7 - 3, n / 11 + 1, 1 + n, n, 3 * n, 7 * n, 4e9 + n, n % 3, 50 - n];
    values.forEach((value, at) => (columns[at][n] = value));
  });
  const grid = { columns: WIDTH, rows: HEIGHT, firstColumn: 0, firstRow: 0 };
  return memoryScan(newHeader({ name: 'small', records: cells.length, fields, grid, ...more }), columns);
}

/** Writes a PNG of the small scan's size. */
export function paint(path: string, pixel: (x: number, y: number) => number[], depth: 8 | 16 = 8, width = WIDTH) {
  const values = allCells(HEIGHT, width).flatMap(([y, x]) => pixel(x, y));
  const format = { width, height: HEIGHT, channels: pixel(0, 0).length as 1, depth };
  writeFileSync(path, encodePng(format, depth === 8 ? Uint8Array.from(values) : Uint16Array.from(values)));
}

/** Writes a TIFF of the small scan's size. */
export async function paintTiff(path: string, storage: Storage, value: (x: number, y: number) => number, more = {}) {
  const format: TiffFormat = {
    width: WIDTH,
    height: HEIGHT,
    storage,
    channels: 1,
    tileWidth: 32,
    tileHeight: 16,
    ...more,
  };
  const tile: Column = newColumn(storage, 32 * 16);
  for (const [x, y] of allCells()) tile[32 * y + x] = value(x, y);
  rmSync(path, { force: true });
  await writeTiff(path, format, [encodeTiffTile(format, tile)]);
}
