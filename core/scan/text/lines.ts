import { CR, isLineEnd, isSpace, LF } from './characters.ts';
import { countInKernel } from './kernel.ts';

/** A row is a line that is not blank. CR, LF and CRLF each end one line. */
export interface LineCount {
  rows: number;
  lineEnds: number;
}

export const countLines = (text: Uint8Array): LineCount => countInKernel(text) ?? countPlainly(text);

function countPlainly(text: Uint8Array): LineCount {
  let rows = 0;
  let lineEnds = 0;
  let blank = true;
  for (let at = 0; at < text.length; at++) {
    const byte = text[at];
    if (isLineEnd(byte)) {
      if (byte === CR || text[at - 1] !== CR) lineEnds++;
      blank = true;
    } else if (blank && !isSpace(byte)) {
      rows++;
      blank = false;
    }
  }
  return { rows, lineEnds };
}

/** Where the line of a row (counted from 0) starts, and how many lines come before it. Past the last row: the end. */
export function findRow(text: Uint8Array, row: number): { offset: number; lineEnds: number } {
  let lineEnds = 0;
  let offset = 0;
  let blank = true;
  for (let at = 0, rows = 0; at < text.length; at++) {
    const byte = text[at];
    if (isLineEnd(byte)) {
      if (byte !== LF || text[at - 1] !== CR) lineEnds++;
      offset = at + 1;
      blank = true;
    } else if (blank && !isSpace(byte)) {
      if (rows++ === row) return { offset, lineEnds };
      blank = false;
    }
  }
  return { offset: text.length, lineEnds };
}
