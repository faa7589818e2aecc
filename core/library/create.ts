import { locate, usage } from '../base/errors.ts';
import { distinctNames } from '../base/names.ts';
import { boundsOfCells, cellFields, impliedCellFields } from '../scan/cells.ts';
import { fieldsWithRoles, fieldWithRole, realColumn, ROLE_NAMES, storageOf } from '../scan/field.ts';
import type { Column, Field, NumberColumn } from '../scan/field.ts';
import { rolesOf } from '../scan/field-names.ts';
import { checkGridSize, measuredGridOf, type Grid } from '../scan/grid.ts';
import { memoryScan, newHeader } from '../scan/memory-scan.ts';
import { validityOf } from '../scan/points.ts';
import { columnOf, type Batch, type Scan, type ScanHeader } from '../scan/scan.ts';
import { copyOfColumn, sharedColumn } from './columns.ts';
import type { ScanContent } from './types.ts';

/** The records so far. */
type Table = Pick<Batch, 'records' | 'columns'> & { fields: Field[] };

/** The invalid state of a record that has no direction either. */
const NO_RETURN = 2;

function tableOf(given: ScanContent['columns']): Table {
  const entries = Object.entries(given ?? {}).filter(([, values]) => values !== undefined);
  const columns = new Map(entries.map(([name, values]) => [name, copyOfColumn(values, name)]));
  if (columns.has('')) throw usage('a column needs a name');
  const roles = rolesOf([...columns.keys()]);
  const fields = [...columns].map(([name, column]): Field => {
    const role = roles.get(name);
    return { name, ...(role && { role }), storage: storageOf(column) };
  });
  const [x] = fieldsWithRoles(fields, ['x', 'y', 'z']) ?? [];
  if (!x) throw usage('a scan needs the columns x, y and z');
  const records = columnOf({ columns }, x).length;
  for (const [property, { length }] of columns)
    if (length !== records) throw usage(`it has ${length} values, and "${x.name}" has ${records}`, { property });
  return { fields, columns, records };
}

function add(table: Table, field: Field): NumberColumn {
  const column = sharedColumn(field.storage, table.records);
  table.fields.push(field);
  table.columns.set(field.name, column);
  return column as NumberColumn;
}

function requireIndices(field: Field, column: Column, cells: number): Float64Array {
  const indices = realColumn(field, column);
  const record = indices.findIndex((index) => !(Number.isInteger(index) && index >= 0 && index < cells));
  if (record < 0) return indices;
  throw usage(`${indices[record]} is not a ${field.role} of the grid`, { record, property: field.name });
}

/** Adds the row and column of each record, unless they are given. */
function arrange(table: Table, size: ScanContent['grid']): Pick<ScanHeader, 'grid' | 'gridlessReason'> {
  if (size && ![size.columns, size.rows].every((side) => Number.isInteger(side) && side > 0))
    throw usage('the columns and rows of a grid must be whole numbers above 0');
  const grid: Grid | null = size ? { columns: size.columns, rows: size.rows, firstColumn: 0, firstRow: 0 } : null;
  const sides = [grid?.columns ?? Infinity, grid?.rows ?? Infinity];
  const [column, row] = cellFields(table.fields).map((field, at) =>
    requireIndices(field, columnOf(table, field), sides[at]),
  );
  const spanned = !grid && column && boundsOfCells({ column, row });
  const found = spanned ? measuredGridOf(spanned, table.records) : { grid };
  if (grid) checkGridSize(grid, table.records, {});
  if (found.grid && column) return found;
  for (const field of table.fields) if (field.role === 'row' || field.role === 'column') delete field.role;
  if (!grid) return found;
  const { columns, rows } = grid;
  if (columns * rows !== table.records)
    throw usage(`a grid of ${columns} x ${rows} needs ${columns * rows} values a column, not ${table.records}`);
  const [ofRow, ofColumn] = impliedCellFields(grid, table.fields).map((field) => add(table, field));
  for (let at = 0; at < table.records; at++) {
    ofRow[at] = at % rows;
    ofColumn[at] = Math.floor(at / rows);
  }
  return found;
}

/** Other programs know a miss only by its flag. */
function flagMisses(table: Table): void {
  const { valid, points } = validityOf(table.fields, table);
  if (points === table.records || fieldWithRole(table.fields, 'invalid')) return;
  const name = distinctNames(table.columns.keys())(ROLE_NAMES.invalid);
  const states = add(table, { name, role: 'invalid', storage: 'uint8', minimum: 0, maximum: NO_RETURN, implied: true });
  for (let at = 0; at < valid.length; at++) if (!valid[at]) states[at] = NO_RETURN;
}

/** A scan over copies of a caller's arrays. It has no file. */
export function scanOfContent(content: ScanContent): Scan {
  const { name = 'Scan', grid, columns, ...others } = content ?? {};
  if (typeof name !== 'string' || !name.trim()) throw usage('the name of a scan must be a text');
  try {
    const [other] = Object.keys(others);
    if (other) throw usage(`a scan is made of name, grid and columns, and not of "${other}"`);
    const table = tableOf(columns);
    const arranged = arrange(table, grid);
    flagMisses(table);
    const { fields, records } = table;
    const header = newHeader({ name, records, fields, ...arranged });
    return { ...memoryScan(header, [...table.columns.values()]), source: { format: 'memory', path: '', index: 0 } };
  } catch (error) {
    throw locate(error, { scan: name });
  }
}
