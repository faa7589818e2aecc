import { ScanfoldError } from '../../base/errors.ts';
import { MAX_GRID_CELLS } from '../../scan/grid.ts';
import { readLines, valueCount, type LineRange, type TextFile } from '../../scan/text/line-ranges.ts';
import type { Placement } from './placement.ts';

/** The ten lines before a scan's points. */
export interface PtxHeader extends Placement {
  columns: number;
  rows: number;
  /** The number of its first line in the file. */
  line: number;
}

const LINES: [what: string, values: number][] = [
  ['the number of columns', 1],
  ['the number of rows', 1],
  ["the scanner's position", 3],
  ...['X', 'Y', 'Z'].map((axis): [string, number] => [`the scanner's ${axis} axis`, 3]),
  ...[1, 2, 3, 4].map((row): [string, number] => [`line ${row} of the matrix`, 4]),
];

export const HEADER_ROWS = LINES.length;

export const describeClaim = ({ columns, rows }: PtxHeader): string =>
  `the header gives ${columns} x ${rows} = ${columns * rows} points`;

function problemWith(values: number[], row: number): string | null {
  const [what, count] = LINES[row];
  if (values.length !== count)
    return `expected ${what} (${valueCount(count)}), but the line has ${valueCount(values.length)}`;
  if (count === 1 && !(Number.isInteger(values[0]) && values[0] >= 0)) return `${what} cannot be ${values[0]}`;
  return values.every(Number.isFinite) ? null : `${what} is not finite`;
}

/** `lineRanges` hold the header's rows, or fewer where the file ends. `previous` is the header of the scan before. */
export function readHeader(file: TextFile, lineRanges: readonly LineRange[], previous?: PtxHeader): PtxHeader {
  const numbers: number[][] = [];
  let [line, lastLine] = [1, 1];
  for (const lineRange of lineRanges) {
    const { values, widths, lineOf } = readLines(file, lineRange);
    for (let row = 0, at = 0; row < widths.length; at += widths[row++]) {
      lastLine = lineOf(row);
      if (numbers.length === 0) line = lastLine;
      const found = Array.from(values.subarray(at, at + widths[row]));
      if (numbers.length === 0 && previous && found.length >= 3) {
        const reason = `there are more points than the ${previous.columns} x ${previous.rows} that the header on line ${previous.line} gives`;
        // No further scan starts here, so none is named.
        throw new ScanfoldError('damaged', reason, { scan: undefined, line });
      }
      const problem = problemWith(found, numbers.length);
      if (problem) throw new ScanfoldError('damaged', problem, { line: lastLine });
      numbers.push(found);
    }
  }
  if (numbers.length < HEADER_ROWS) {
    const reason = `the file is cut short: it ends before ${LINES[numbers.length][0]}`;
    throw new ScanfoldError('damaged', reason, { line: lastLine });
  }
  const [[columns], [rows]] = numbers;
  if (Math.max(columns, rows, columns * rows) > MAX_GRID_CELLS) {
    const reason = `a grid of ${columns} x ${rows} cells is over the limit of ${MAX_GRID_CELLS} cells`;
    throw new ScanfoldError('limit', reason, { line });
  }
  return { columns, rows, line, scanner: numbers.slice(2, 6).flat(), matrix: numbers.slice(6).flat() };
}
