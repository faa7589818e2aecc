import {
  COMMA,
  EXACT_DECIMALS,
  EXACT_DIGITS,
  isLineEnd,
  isSpace,
  MINUS,
  POINT,
  POWERS_OF_TEN,
  ZERO,
} from './characters.ts';
import { nearestFloat32, parseNumber } from './number.ts';

/** A word that is not a number. `row` and `column` count from 0. */
export interface BadWord {
  row: number;
  column: number;
  word: string;
}

/** The numbers of some lines. The two arrays are valid until this thread parses again. */
export interface NumberRows {
  /** All of them in order, each the nearest double. A word that is no number is NaN. */
  values: Float64Array;
  /** How many values each row has. A row is a line that is not blank. */
  widths: Uint32Array;
  /** By index, the nearest float32 of the very rare values for which `Math.fround` would round twice and miss it. */
  singles: Map<number, number>;
  /** The first word that is no number. */
  bad: BadWord | null;
}

/** What a fast first pass leaves. `deferred` holds a pair for each word that it skipped: index and offset. */
interface Draft extends Pick<NumberRows, 'values' | 'widths'> {
  deferred: ArrayLike<number>;
}

const QUOTED_LENGTH = 40;

let valueBuffer = new Float64Array(0);
let widthBuffer = new Uint32Array(0);

function draftRows(text: Uint8Array): Draft {
  const most = (text.length >> 1) + 1;
  if (valueBuffer.length < most) [valueBuffer, widthBuffer] = [new Float64Array(most), new Uint32Array(most)];
  const [values, widths] = [valueBuffer, widthBuffer];
  const deferred: number[] = [];
  let count = 0;
  let rows = 0;
  let rowStart = 0;
  for (let at = 0; at < text.length;) {
    if (isSpace(text[at])) {
      if (isLineEnd(text[at++]) && count > rowStart) {
        widths[rows++] = count - rowStart;
        rowStart = count;
      }
      continue;
    }
    const start = at;
    const negative = text[at] === MINUS;
    if (negative) at++;
    let mantissa = 0;
    let digits = 0;
    let point = -1;
    let simple = true;
    for (; at < text.length; at++) {
      const byte = text[at];
      if (byte >= ZERO && byte <= ZERO + 9) {
        mantissa = mantissa * 10 + (byte - ZERO);
        digits++;
      } else if (isSpace(byte)) break;
      else if ((byte === POINT || byte === COMMA) && point < 0) point = digits;
      else simple = false;
    }
    const decimals = point < 0 ? 0 : digits - point;
    if (simple && digits > 0 && digits <= EXACT_DIGITS && decimals <= EXACT_DECIMALS) {
      values[count] = (negative ? -mantissa : mantissa) / POWERS_OF_TEN[decimals];
    } else deferred.push(count, start);
    count++;
  }
  if (count > rowStart) widths[rows++] = count - rowStart;
  return { values: values.subarray(0, count), widths: widths.subarray(0, rows), deferred };
}

function badWord(widths: Uint32Array, index: number, word: string): BadWord {
  let row = 0;
  let column = index;
  while (column >= widths[row]) column -= widths[row++];
  return { row, column, word: word.length > QUOTED_LENGTH ? `${word.slice(0, QUOTED_LENGTH)}…` : word };
}

/** Parses whole lines of numbers, correctly rounded. Spaces and tabs part them; a comma is a decimal comma. */
export function parseRows(text: Uint8Array): NumberRows {
  const { values, widths, deferred } = draftRows(text);
  const rows: NumberRows = { values, widths, singles: new Map(), bad: null };
  const buffer = Buffer.from(text.buffer, text.byteOffset, text.length);
  for (let pair = 0; pair < deferred.length; pair += 2) {
    const index = deferred[pair];
    const start = deferred[pair + 1];
    let end = start;
    while (end < text.length && !isSpace(text[end])) end++;
    // Files joined end to end have a byte-order mark in the middle.
    const word = buffer.toString('utf8', start, end).replace(/^\ufeff/, '');
    const value = parseNumber(word);
    values[index] = value ?? NaN;
    if (value === undefined) rows.bad ??= badWord(widths, index, word);
    else {
      const single = nearestFloat32(word, value);
      if (!Object.is(single, Math.fround(value))) rows.singles.set(index, single);
    }
  }
  return rows;
}

/** Why a word is refused, with a hint where the cause is a common one. */
export function badWordReason({ word }: Pick<BadWord, 'word'>): string {
  if (word.includes('\0')) return 'there are zero bytes where a number should be';
  const separated = /\d;|\d,.*,|\..*,/.test(word);
  return `"${word}" is not a number${separated ? '; values must be parted by spaces or tabs' : ''}`;
}
