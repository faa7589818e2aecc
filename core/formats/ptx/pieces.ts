import type { ByteSource } from '../../io/source.ts';
import { readText, type ByteRange } from '../../text/chunks.ts';
import type { Encoding } from '../../text/encoding.ts';
import { findRow, type LineCount } from '../../text/lines.ts';

/** Whole lines of a file, which can be parsed without the rest. */
export interface Piece extends ByteRange {
  /** Lines that are not blank. */
  rows: number;
  /** The number of its first line in the file, from 1. */
  line: number;
}

export interface TextFile {
  source: ByteSource;
  encoding: Encoding;
}

/** More than nearly any line takes, so that a few rows are found without reading their whole chunk. */
const LIKELY_ROW_BYTES = 128;

/** Numbers the lines of consecutive chunks. Those with only blank lines are left out. */
export function piecesOf(chunks: readonly ByteRange[], counts: readonly LineCount[]): Piece[] {
  let nextLine = 1;
  return chunks.flatMap((chunk, at) => {
    const line = nextLine;
    nextLine += counts[at].lineEnds;
    return counts[at].rows > 0 ? [{ ...chunk, rows: counts[at].rows, line }] : [];
  });
}

/** Splits a piece before one of its rows. */
export function splitPiece({ source, encoding }: TextFile, piece: Piece, rows: number): [Piece, Piece] {
  for (let bytes = (rows + 1) * LIKELY_ROW_BYTES * encoding.unit; ; bytes *= 2) {
    const text = readText(source, encoding, { start: piece.start, end: Math.min(piece.end, piece.start + bytes) });
    const { offset, lineEnds } = findRow(text, rows);
    if (offset === text.length && piece.start + bytes < piece.end) continue;
    const cut = piece.start + offset * encoding.unit;
    return [
      { ...piece, end: cut, rows },
      { start: cut, end: piece.end, rows: piece.rows - rows, line: piece.line + lineEnds },
    ];
  }
}

/** Hands out the rows of a file in order. */
export class RowCursor {
  readonly #file: TextFile;
  /** The next piece is the last. */
  readonly #pieces: Piece[];
  remaining: number;

  constructor(file: TextFile, pieces: readonly Piece[]) {
    this.#file = file;
    this.#pieces = [...pieces].reverse();
    this.remaining = pieces.reduce((sum, piece) => sum + piece.rows, 0);
  }

  /** The next `rows` rows, or all that remain. */
  take(rows: number): Piece[] {
    const taken: Piece[] = [];
    for (let missing = rows; missing > 0;) {
      const next = this.#pieces.pop();
      if (!next) break;
      const [piece, ...rest] = next.rows > missing ? splitPiece(this.#file, next, missing) : [next];
      this.#pieces.push(...rest);
      taken.push(piece);
      missing -= piece.rows;
      this.remaining -= piece.rows;
    }
    return taken;
  }
}
