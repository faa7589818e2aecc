// The header of a block's scan: its fields, its grid, and all that was guessed or is odd.
import { located } from '../../base/errors.ts';
import { distinctNames } from '../../base/names.ts';
import { COLOR_ROLES } from '../../scan/attributes/pure/attributes.ts';
import { integerStorage, type Field, type Storage } from '../../scan/field.ts';
import { measuredGridOf } from '../../scan/grid.ts';
import type { ScanHeader } from '../../scan/scan.ts';
import { AXES } from './header.ts';
import { quoted, wordOf, type Column, type Layout } from './layout.ts';
import { ADVICE, SKIP } from './pure/columns.ts';
import type { Sniffed } from './sniff.ts';
import type { Block } from './survey.ts';

const PTS_LAYOUT = /^x,y,z(,intensity)?(,red,green,blue)?(,nx,ny,nz)?$/;

const isAxis = ({ role }: Column): boolean => AXES.some((axis) => axis === role);
const isColor = ({ role }: Column): boolean => COLOR_ROLES.some((channel) => channel === role);

/** The smallest type that holds every value of these columns exactly. A missing value is NaN. */
function storageOf(columns: readonly Column[]): Storage {
  const isWhole = columns.every(({ whole, gap, role }) => whole && gap === undefined && !role?.startsWith('normal'));
  const storage = integerStorage(
    Math.min(...columns.map(({ min }) => min)),
    Math.max(...columns.map(({ max }) => max)),
  );
  return isWhole && storage !== 'int64' && !columns.some(isAxis) ? storage : 'float64';
}

function gridOf(columns: readonly Column[], records: number): Pick<ScanHeader, 'grid' | 'gridlessReason'> {
  const [column, row] = (['column', 'row'] as const).map((wanted) => columns.find(({ role }) => role === wanted));
  if (!column || !row) return { grid: null };
  if ([column, row].some((index) => storageOf([index]) === 'float64')) {
    return { grid: null, gridlessReason: 'its rows and columns are not all whole numbers' };
  }
  const size = { columns: column.max - column.min + 1, rows: row.max - row.min + 1 };
  return measuredGridOf({ ...size, firstColumn: column.min, firstRow: row.min }, records);
}

/** With the place of each field among the columns. */
export function describeColumns(
  columns: readonly Column[],
  records: number,
): Pick<ScanHeader, 'fields' | 'grid' | 'gridlessReason'> & { places: Map<string, number> } {
  const structure = gridOf(columns, records);
  const distinct = distinctNames();
  const places = new Map<string, number>();
  const fields = columns.flatMap((column, at): Field[] => {
    if (!column.name) return [];
    const name = distinct(column.name);
    const role = !structure.grid && (column.role === 'row' || column.role === 'column') ? undefined : column.role;
    places.set(name, at);
    return [{ name, ...(role && { role }), storage: storageOf(isColor(column) ? columns.filter(isColor) : [column]) }];
  });
  return { ...structure, fields, places };
}

function unitWarnings({ header }: Sniffed, columns: readonly Column[]): string[] {
  const cells = columns.flatMap((column, at) => (isAxis(column) ? (header?.cells[at] ?? []) : []));
  if (cells.some((cell) => /^lat/i.test(cell)))
    return ['x and y are degrees, which are taken for metres; project them first'];
  const unit = cells.flatMap((cell) => /[\W_](mm|cm|ft|feet)\W?$/i.exec(cell)?.[1] ?? []).at(0);
  return unit ? [`the header gives the coordinates in ${unit}; they are taken for metres unless --units says so`] : [];
}

export function warningsOf(
  block: Block,
  { columns, guessed }: Layout,
  sniffed: Sniffed,
  isPts: boolean,
  given?: readonly string[],
): string[] {
  const warnings = unitWarnings(sniffed, columns);
  const words = columns.map(wordOf).join();
  if (guessed && (isPts ? !PTS_LAYOUT.test(words) : words !== 'x,y,z')) {
    warnings.push(`the columns are taken as ${words}; if that is wrong, ${ADVICE}`);
  }
  const { claim, records } = block;
  if (claim && claim.count !== records) {
    warnings.push(
      located(`the count is ${claim.count}, but the points below it number ${records}; all are read`, {
        line: claim.line,
      }),
    );
  }
  for (const [at, { name, word }] of columns.entries()) {
    if (name || !word || (given && (given[at] ?? SKIP) === SKIP)) continue;
    warnings.push(
      located(`column ${at + 1} is left out, as it holds text such as ${quoted(word.text)}`, { line: word.line }),
    );
  }
  const lacking = columns.filter(({ name, gap }) => name && gap !== undefined);
  if (lacking.length > 0) {
    const line = Math.min(...lacking.map(({ gap }) => gap ?? Infinity));
    const most = records - Math.min(...lacking.map(({ numbers }) => numbers));
    const lines = most === 1 ? 'this line has' : 'this and other lines have';
    const outcome = lacking.some(isAxis) ? 'without x, y and z a line is a miss' : 'what is missing is read as NaN';
    warnings.push(located(`${lines} no value for ${lacking.map(wordOf).join(', ')}; ${outcome}`, { line }));
  }
  return warnings;
}
