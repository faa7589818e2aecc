import { summarise } from '../summary.ts';
import { isSpace } from './characters.ts';
import { draftRows } from './draft.ts';
import { draftInKernel } from './kernel.ts';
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

const QUOTED_LENGTH = 40;

function badWord(widths: Uint32Array, index: number, word: string): BadWord {
  let row = 0;
  let column = index;
  while (column >= widths[row]) column -= widths[row++];
  return { row, column, word: word.length > QUOTED_LENGTH ? `${word.slice(0, QUOTED_LENGTH)}…` : word };
}

/** Parses whole lines of numbers, correctly rounded. Spaces and tabs part them; a comma is a decimal comma. */
export function parseRows(text: Uint8Array): NumberRows {
  const { values, widths, deferred } = draftInKernel(text) ?? draftRows(text);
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

/** Whether every row has `width` values. */
export function isUniform(widths: Uint32Array, width: number): boolean {
  const { min, max } = summarise(widths);
  return widths.length === 0 || (min === width && max === width);
}

/** Why a word is refused, with a hint where the cause is a common one. */
export function badWordReason({ word }: Pick<BadWord, 'word'>): string {
  if (word.includes('\0')) return 'there are zero bytes where a number should be';
  const separated = /\d;|\d,.*,|\..*,/.test(word);
  return `"${word}" is not a number${separated ? '; values must be parted by spaces or tabs' : ''}`;
}
