import { ScanfoldError } from '../../base/errors.ts';
import type { ByteSource } from '../../base/io/source.ts';
import { CR, isLineEnd, isSpace, LF } from './characters.ts';
import { narrow, type Encoding } from './encoding.ts';
import { textBuffer } from './kernel.ts';

/** Bytes of a file from `start` up to `end`. */
export interface ByteRange {
  start: number;
  end: number;
}

/** Small enough that a chunk and its numbers stay in the cache. */
export const CHUNK_BYTES = 1000 << 10;
export const MAX_LINE_BYTES = 128 << 20;

const PROBE_BYTES = 4096;
const END_OF_FILE_MARK = 0x1a;

/** A range as one byte a character. The result is valid until this thread's next call. */
export function readText(source: ByteSource, encoding: Encoding, { start, end }: ByteRange): Uint8Array {
  const bytes = textBuffer(end - start);
  source.readInto(bytes, start);
  return narrow(bytes, encoding);
}

/** Where the line that holds `position` ends, after its CR, LF or CRLF; or `end`. */
function nextLineStart(source: ByteSource, encoding: Encoding, position: number, end: number): number {
  const probe = (at: number, bytes: number): Uint8Array => narrow(source.read(at, Math.min(bytes, end - at)), encoding);
  for (let at = position; at < end; at += PROBE_BYTES) {
    if (at - position > MAX_LINE_BYTES) {
      throw new ScanfoldError('limit', `the line at byte ${position} is over the limit of ${MAX_LINE_BYTES} bytes`);
    }
    const text = probe(at, PROBE_BYTES);
    const found = text.findIndex(isLineEnd);
    if (found < 0) continue;
    const after = at + (found + 1) * encoding.unit;
    return text[found] === CR && probe(after, encoding.unit)[0] === LF ? after + encoding.unit : after;
  }
  return end;
}

/** Cuts a range into chunks of whole lines. It reads only a few bytes at each cut. */
export function cutAtLines(source: ByteSource, encoding: Encoding, range: ByteRange, bytes = CHUNK_BYTES): ByteRange[] {
  const step = Math.ceil(bytes / encoding.unit) * encoding.unit;
  const chunks: ByteRange[] = [];
  for (let start = range.start; start < range.end;) {
    const end = nextLineStart(source, encoding, start + step, range.end);
    chunks.push({ start, end });
    start = end;
  }
  return chunks;
}

/** Where the text ends: before any zero bytes or DOS end-of-file mark that follow its last line end or space. */
export function endOfText(source: ByteSource, encoding: Encoding): number {
  const size = source.size - (source.size % encoding.unit);
  const start = Math.max(0, size - PROBE_BYTES);
  const text = narrow(source.read(start, source.size - start), encoding);
  let end = text.length;
  // Tools that add a last line end put it after the mark, and those that fill a block repeat the mark.
  const last = text.findLastIndex((code) => code !== 0 && code !== END_OF_FILE_MARK && !isSpace(code));
  const mark = text.indexOf(END_OF_FILE_MARK, last + 1);
  if (mark >= 0) return start + mark * encoding.unit;
  while (text[end - 1] === 0) end--;
  return isSpace(text[end - 1]) ? start + end * encoding.unit : size;
}
