import { ScanfoldError } from '../../base/errors.ts';
import type { ByteSource } from '../../base/io/source.ts';
import { CHUNK_BYTES, readText, type ByteRange } from './chunks.ts';
import type { Encoding } from './encoding.ts';
import { findRow, type LineCount } from './lines.ts';
import { badWordReason, parseRows, type NumberRows } from './rows.ts';

/** Whole lines of a file, which can be parsed without the rest. */
export interface LineRange extends ByteRange {
  /** Lines that are not blank. */
  rows: number;
  /** The number of its first line in the file, from 1. */
  line: number;
}

export interface TextFile {
  source: ByteSource;
  encoding: Encoding;
}

/** Numbers the lines of consecutive chunks. Those with only blank lines are left out. */
export function lineRangesOf(chunks: readonly ByteRange[], counts: readonly LineCount[], nextLine = 1): LineRange[] {
  return chunks.flatMap((chunk, at) => {
    const line = nextLine;
    nextLine += counts[at].lineEnds;
    return counts[at].rows > 0 ? [{ ...chunk, rows: counts[at].rows, line }] : [];
  });
}

/** The numbers of a piece, valid until this thread parses again. */
export interface Lines extends Pick<NumberRows, 'values' | 'widths'> {
  /** The number in the file of the line that holds a row. Slow: for messages. */
  lineOf(row: number): number;
}

export const MAX_LINE_BYTES = 1 << 20;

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

export const valueCount = (count: number): string => `${count} value${count === 1 ? '' : 's'}`;
