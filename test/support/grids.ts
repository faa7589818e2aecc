import { ROLE_NAMES, type Field, type Role, type Storage } from '../../core/scan/field.ts';
import { memoryScan, newHeader } from '../../core/scan/memory-scan.ts';

export const roleField = (role: Role, storage: Storage): Field => ({ name: ROLE_NAMES[role], role, storage });

/** One record: column, row, x, y, z. */
export type Cell = [number, number, number, number, number];

/** A scan of the given records on a grid that starts at 0, with `intensity` counting them. */
export function cellScan(columns: number, rows: number, cells: Cell[], partRecords?: number) {
  const fields = [
    roleField('column', 'uint32'),
    roleField('row', 'uint32'),
    ...(['x', 'y', 'z', 'intensity'] as const).map((role) => roleField(role, 'float64')),
  ];
  const grid = { columns, rows, firstColumn: 0, firstRow: 0 };
  const data = [
    ...[0, 1].map((at) => Uint32Array.from(cells, (cell) => cell[at])),
    ...[2, 3, 4].map((at) => Float64Array.from(cells, (cell) => cell[at])),
    Float64Array.from(cells, (_, record) => record),
  ];
  return memoryScan(newHeader({ name: 'cells', records: cells.length, fields, grid }), data, partRecords);
}

/** Cells column by column, at the azimuth, elevation and range that `ray` gives for each. */
export function sweptCells(columns: number, rows: number, ray: (column: number, row: number) => number[]) {
  return Array.from({ length: columns * rows }, (_, at): Cell => {
    const [column, row] = [Math.floor(at / rows), at % rows];
    const [azimuth, elevation, range = 5] = ray(column, row);
    const flat = range * Math.cos(elevation);
    return [column, row, flat * Math.cos(azimuth), flat * Math.sin(azimuth), range * Math.sin(elevation)];
  });
}
