import { ScanfoldError } from '../../base/errors.ts';
import { withSource, type ByteSource, type SourceRef } from '../../base/io/source.ts';
import { isSpace } from '../../scan/text/characters.ts';
import { CHUNK_BYTES, readText, type ByteRange } from '../../scan/text/chunks.ts';
import { decodeText, type Encoding } from '../../scan/text/encoding.ts';
import { blankSeparators, draftInKernel } from '../../scan/text/kernel.ts';
import { MAX_LINE_BYTES } from '../../scan/text/line-ranges.ts';
import { countLines, findRow } from '../../scan/text/lines.ts';
import { badWordReason, type NumberRows } from '../../scan/text/rows.ts';
import { cellsOf, isComment, isData, LINE_END, numberIn, type Dialect } from './cells.ts';

export interface TextFile {
  source: SourceRef;
  encoding: Encoding;
  dialect: Dialect;
}

/** A line that gives the number of the points below it. */
export interface Claim {
  count: number;
  line: number;
}

/** The first of `count` lines that are neither points nor comments. */
export interface Remark {
  line: number;
  text: string;
  count: number;
}

/** The points and counts of a chunk, valid until this thread parses again. Its lines count from 0. */
export interface Rows extends Pick<NumberRows, 'values' | 'widths'> {
  /** The cells that hold text, by the index of their value, which is NaN. */
  words: Map<number, string>;
  remark?: Remark;
  /** Both may be slow. */
  lineOf(row: number): number;
  lineEnds(): number;
}

/** A chunk outgrows its size only by the end of its last line. */
export function checkLength({ start, end }: ByteRange): void {
  if (end - start <= CHUNK_BYTES + MAX_LINE_BYTES) return;
  throw new ScanfoldError('limit', `the line that ends at byte ${end} is over the limit of ${MAX_LINE_BYTES} bytes`);
}

/** Quotes, and what is not printable ASCII: in UTF-16 that has become `?`. */
const NOT_PLAIN = /[^!-~]|["?]/;

/** The fast way, for lines whose cells are single words. Null unless it is sure to give what `anyRows` does. */
function plainRows(source: ByteSource, { encoding, dialect }: TextFile, chunk: ByteRange): Rows | null {
  const { separator, thousands } = dialect;
  const stored = readText(source, encoding, chunk);
  const text = separator === ' ' ? stored : blankSeparators(stored, separator.charCodeAt(0));
  const bytes = text && Buffer.from(text.buffer, text.byteOffset, text.length);
  const draft = bytes && !(thousands && bytes.includes(thousands)) && draftInKernel(bytes);
  if (!draft) return null;
  const { values, widths, deferred } = draft;
  const words = new Map<number, string>();
  for (let pair = 0, row = 0, rowStart = 0; pair < deferred.length; pair += 2) {
    const index = deferred[pair];
    let end = deferred[pair + 1];
    while (end < bytes.length && !isSpace(bytes[end])) end++;
    const word = bytes.toString('latin1', deferred[pair + 1], end);
    if (NOT_PLAIN.test(word)) return null;
    const value = numberIn(word, dialect);
    while (index >= rowStart + widths[row]) rowStart += widths[row++];
    if (
      index === rowStart &&
      (isComment(word) || !isData([word], [value, ...values.subarray(index + 1, index + widths[row])]))
    )
      return null;
    if (value === undefined) words.set(index, word);
    values[index] = value ?? NaN;
  }
  const lineOf = (row: number): number => findRow(bytes, row).lineEnds;
  return { values, widths, words, lineOf, lineEnds: () => countLines(bytes).lineEnds };
}

function anyRows(source: ByteSource, { encoding, dialect }: TextFile, { start, end }: ByteRange): Rows {
  const lines = decodeText(source.read(start, end - start), undefined, { ...encoding, start: 0 }).split(LINE_END);
  const [values, widths, places]: number[][] = [[], [], []];
  const words = new Map<number, string>();
  let remark: Remark | undefined;
  lines.forEach((text, line) => {
    const cells = isComment(text) ? [] : cellsOf(text, dialect);
    const numbers = cells.map((cell) => numberIn(cell, dialect));
    // Zero bytes are what a failed copy leaves, and may stand where any number of points were.
    if (text.includes('\0\0')) throw new ScanfoldError('damaged', badWordReason({ word: '\0' }), { line });
    if (isData(cells, numbers)) {
      numbers.forEach((value, at) => {
        if (value === undefined) words.set(values.length, cells[at]);
        values.push(value ?? NaN);
      });
      widths.push(cells.length);
      places.push(line);
    } else if (cells.length > 0) (remark ??= { line, text, count: 0 }).count++;
  });
  return {
    values: Float64Array.from(values),
    widths: Uint32Array.from(widths),
    words,
    remark,
    lineOf: (row) => places[row],
    lineEnds: () => lines.length - 1,
  };
}

export function readRows(file: TextFile, chunk: ByteRange): Rows {
  checkLength(chunk);
  return withSource(file.source, (source) => plainRows(source, file, chunk) ?? anyRows(source, file, chunk));
}
