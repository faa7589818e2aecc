import { ScanfoldError } from '../../base/errors.ts';
import { CHUNK_BYTES, readText } from '../../scan/text/chunks.ts';
import { findRow } from '../../scan/text/lines.ts';
import { badWordReason, parseRows, type NumberRows } from '../../scan/text/rows.ts';
import type { LineRange, TextFile } from './line-ranges.ts';

/** The numbers of a piece, valid until this thread parses again. */
export interface Lines extends Pick<NumberRows, 'values' | 'widths'> {
  /** The number in the file of the line that holds a row. Slow: for messages. */
  lineOf(row: number): number;
}

const MAX_LINE_BYTES = 1 << 20;

export function readLines({ source, encoding }: TextFile, lineRange: LineRange): Lines {
  const text = readText(source, encoding, lineRange);
  const lineOf = (row: number): number => lineRange.line + findRow(text, row).lineEnds;
  // A piece outgrows a chunk only by the end of its last line.
  if (lineRange.end - lineRange.start > CHUNK_BYTES + MAX_LINE_BYTES) {
    const reason = `the line is over the limit of ${MAX_LINE_BYTES} bytes`;
    throw new ScanfoldError('limit', reason, { line: lineOf(lineRange.rows - 1) });
  }
  const { values, widths, bad } = parseRows(text);
  if (bad) throw new ScanfoldError('damaged', badWordReason(bad), { line: lineOf(bad.row) });
  if (widths.length !== lineRange.rows) throw new ScanfoldError('io', 'the file changed while it was being read');
  return { values, widths, lineOf };
}

/** Whether the line whose values start at `at` is a point. Others are misses. */
export function isPoint(values: Float64Array, at: number): boolean {
  const x = values[at];
  const y = values[at + 1];
  const z = values[at + 2];
  // A value minus itself is 0 only if it is finite.
  return (x !== 0 || y !== 0 || z !== 0) && x - x + (y - y) + (z - z) === 0;
}

export const valueCount = (count: number): string => `${count} value${count === 1 ? '' : 's'}`;
