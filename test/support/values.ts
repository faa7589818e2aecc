import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Las } from 'copc';
import { COLUMN_TYPES, type Field, type Role, type Storage } from '../../core/scan/field.ts';
import { memoryScan, newHeader } from '../../core/scan/memory-scan.ts';
import type { Scan, ScanHeader } from '../../core/scan/scan.ts';
import { exportLas } from '../../core/export/las/export.ts';
import { roleField } from './grids.ts';
import { openScans, runExporter, tempFolder } from './scans.ts';

export function tempFile(name: string, content: string | Uint8Array) {
  const path = join(tempFolder(), name);
  writeFileSync(path, content);
  return path;
}

/** `properties` as in a header, with commas between. `more` are further lines of the header. */
export const plyHeader = (properties: string, count: number, format = 'ascii', more: string[] = []) =>
  [
    'ply',
    `format ${format} 1.0`,
    `element vertex ${count}`,
    ...properties.split(', ').map((each) => `property ${each}`),
    ...more,
    'end_header\n',
  ].join('\n');

export const XYZ = 'float x, float y, float z';

export async function textPly(properties: string, rows: string[], more: string[] = [], rest = '') {
  return (
    await openScans(
      tempFile('a.ply', `${plyHeader(properties, rows.length, 'ascii', more)}${rows.join('\n')}\n${rest}`),
    )
  )[0];
}

export type Values = [role: Role, storage: Storage, values: number[], more?: Partial<Field>];

/** One row of points with these values, each record a part of its own. */
export function rowScan(given: Values[], header: Partial<ScanHeader> = {}) {
  const places = given[0][2].map((_, at) => at);
  const usual: Values[] = [
    ['x', 'float64', places.map(() => 5)],
    ['y', 'float64', places],
    ['z', 'float64', places.map(() => 0)],
    ['row', 'uint16', places.map(() => 0)],
    ['column', 'uint16', places],
  ];
  const all = [...usual.filter(([role]) => !given.some(([other]) => other === role)), ...given];
  const fields = all.map(([role, storage, , more]) => ({ ...roleField(role, storage), ...more }));
  const grid = { columns: places.length, rows: 1, firstColumn: 0, firstRow: 0 };
  const columns = all.map(([, storage, values]) => new (COLUMN_TYPES[storage] as Float64ArrayConstructor)(values));
  return memoryScan(newHeader({ name: 'row', records: places.length, fields, grid, ...header }), columns, 1);
}

export const greys = (storage: Storage, values: number[]) =>
  (['red', 'green', 'blue'] as const).map((role): Values => [role, storage, values]);

/** Exports to LAS, and reads that with the `copc` package. */
export async function asLas(...scans: Scan[]) {
  const { path, warnings } = await runExporter(exportLas, scans);
  const file = readFileSync(path('out.las'));
  const header = Las.Header.parse(file);
  const view = Las.View.create(file.subarray(header.pointDataOffset), header);
  const values = (name: string) => Array.from({ length: header.pointCount }, (_, at) => view.getter(name)(at));
  return { path: path('out.las'), header, values, warnings };
}
