// One line at a time: its cells, their numbers, and what kind of line it is.
import { parseNumber } from '../../scan/text/number.ts';

/** In the order in which they are preferred. A space stands for any run of spaces and tabs. */
export const SEPARATORS = ['\t', ';', '|', ',', ' '] as const;

export interface Dialect {
  separator: (typeof SEPARATORS)[number];
  /** The mark that is not the file's decimal one, so that `1,234` or `1.234` is over a thousand. */
  thousands?: '.' | ',';
}

export const LINE_END = /\r\n?|\n/;

const unquoted = (cell: string): string =>
  cell.length > 1 && cell.startsWith('"') && cell.endsWith('"') ? cell.slice(1, -1).replaceAll('""', '"').trim() : cell;

/** A quote counts only at the start of a cell, since `12" pipe` is a description. */
function splitQuoted(line: string, separator: string): string[] {
  if (separator === ' ') return line.match(/"(?:[^"]|"")*"(?!\S)|\S+/g) ?? [];
  return line.match(new RegExp(`(?<=^|[${separator}])(?: *"(?:[^"]|"")*")?[^${separator}]*`, 'g')) ?? [];
}

/** Without the empty cells at the end, which spreadsheets add to fill a row. */
export function cellsOf(line: string, { separator }: Dialect): string[] {
  const cells = line.includes('"')
    ? splitQuoted(line, separator).map((cell) => unquoted(cell.trim()))
    : separator === ' '
      ? line.trim().split(/\s+/)
      : line.split(separator).map((cell) => cell.trim());
  while (cells.at(-1) === '') cells.pop();
  return cells;
}

const GROUPED = /^[-+]?[1-9]\d{0,2}([.,'’\s])\d{3}(?:\1\d{3})*([.,]\d*)?$/;
const NO_VALUE = /^(#?n\/?a|null|none|-+|\?)?$/i;

/** The decimal mark of a number that cannot be read in another way, if it has one. */
export function decimalMarkOf(cell: string): string | undefined {
  const grouped = GROUPED.exec(cell);
  if (grouped) return grouped[2]?.[0];
  return parseNumber(cell) === undefined ? undefined : /[.,](?=\d)/.exec(cell)?.[0];
}

/** NaN for a cell without a value, and undefined for text. */
export function numberIn(cell: string, { thousands }: Dialect): number | undefined {
  if (!/[\d∞]|nan|inf/i.test(cell)) return NO_VALUE.test(cell) ? NaN : undefined;
  const plain = parseNumber(cell);
  if (plain !== undefined && !(thousands && cell.includes(thousands))) return plain;
  const signed = cell.replace(/^[−–]/, '-');
  const [, mark, decimals] = GROUPED.exec(signed) ?? [];
  const isGrouped =
    mark !== undefined && !decimals?.startsWith(mark) && (mark === thousands || parseNumber(signed) === undefined);
  return parseNumber(isGrouped ? signed.replaceAll(mark, '') : signed);
}

export const isComment = (line: string): boolean => /^\s*"?(#(?![A-Z/0]+[!?]|N\/A)|\/\/|%)/.test(line);

/** `Origin: 1 2 3`, and what a spreadsheet adds below its rows. */
const LABEL = /[:=]$|^((grand |sub)?total|sum|summe|average|mean|min|max|count)$/i;

/** `nan` is one, but not the dash that a row of units has for a column without any. */
export const isNumber = (cell: string, value: number | undefined): boolean =>
  value !== undefined && !NO_VALUE.test(cell);

/** Whether a line that is no comment is meant as a point or a count. If it is a damaged one, that is an error. */
export function isData(cells: readonly string[], values: readonly (number | undefined)[]): boolean {
  const first = cells.findIndex((cell) => !NO_VALUE.test(cell));
  if (first < 0 || values[first] !== undefined) return first >= 0;
  return !LABEL.test(cells[first]) && values.filter(Number.isFinite).length >= 2;
}

export const isCount = (value: number | undefined): value is number =>
  Number.isSafeInteger(value) && Number(value) >= 0;
