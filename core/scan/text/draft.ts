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

/** What a fast first pass makes of some lines. */
export interface Draft {
  values: Float64Array;
  widths: Uint32Array;
  /** A pair for each word that it skipped: the index of its value, and its offset in the text. */
  deferred: ArrayLike<number>;
}

/** Parses the short decimals, for which one division is exact. */
export function draftRows(text: Uint8Array): Draft {
  const most = (text.length >> 1) + 1;
  const values = new Float64Array(most);
  const widths = new Uint32Array(most);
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
