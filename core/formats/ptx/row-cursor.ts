import { readText } from '../../scan/text/chunks.ts';
import type { LineRange, TextFile } from '../../scan/text/line-ranges.ts';
import { findRow } from '../../scan/text/lines.ts';

/** More than nearly any line takes, so that a few rows are found without reading their whole chunk. */
const LIKELY_ROW_BYTES = 128;

/** Splits a piece before one of its rows. */
export function splitLineRange(
  { source, encoding }: TextFile,
  lineRange: LineRange,
  rows: number,
): [LineRange, LineRange] {
  for (let bytes = (rows + 1) * LIKELY_ROW_BYTES * encoding.unit; ; bytes *= 2) {
    const text = readText(source, encoding, {
      start: lineRange.start,
      end: Math.min(lineRange.end, lineRange.start + bytes),
    });
    const { offset, lineEnds } = findRow(text, rows);
    if (offset === text.length && lineRange.start + bytes < lineRange.end) continue;
    const cut = lineRange.start + offset * encoding.unit;
    return [
      { ...lineRange, end: cut, rows },
      { start: cut, end: lineRange.end, rows: lineRange.rows - rows, line: lineRange.line + lineEnds },
    ];
  }
}

/** Hands out the rows of a file in order. */
export class RowCursor {
  readonly #file: TextFile;
  /** The next piece is the last. */
  readonly #lineRanges: LineRange[];
  remaining: number;

  constructor(file: TextFile, lineRanges: readonly LineRange[]) {
    this.#file = file;
    this.#lineRanges = [...lineRanges].reverse();
    this.remaining = lineRanges.reduce((sum, lineRange) => sum + lineRange.rows, 0);
  }

  /** The next `rows` rows, or all that remain. */
  take(rows: number): LineRange[] {
    const taken: LineRange[] = [];
    for (let missing = rows; missing > 0;) {
      const next = this.#lineRanges.pop();
      if (!next) break;
      const [lineRange, ...rest] = next.rows > missing ? splitLineRange(this.#file, next, missing) : [next];
      this.#lineRanges.push(...rest);
      taken.push(lineRange);
      missing -= lineRange.rows;
      this.remaining -= lineRange.rows;
    }
    return taken;
  }
}
