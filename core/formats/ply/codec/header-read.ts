import { ScanfoldError } from '../../../base/errors.ts';
import { withSource, type ByteSource, type SourceRef } from '../../../base/io/source.ts';
import { decodeText, encodingOf, narrow, type Encoding } from '../../../scan/text/encoding.ts';
import type { PlyFile } from './body.ts';
import { HeaderParser } from './header-parse.ts';
import { leastRowBytes, MAX_HEADER_BYTES, type PlyHeader } from './model.ts';

const FIRST_READ_BYTES = 1 << 14;
const LINE_END = /\r\n|\r|\n/;
const END = /[\r\n][ \t]*end_header[ \t]*(\r\n|\r|\n|$)/i;

/** The header's bytes, and whether they end with `end_header`. */
function headerBytes(source: ByteSource, encoding: Encoding): { bytes: Uint8Array; complete: boolean } {
  const left = source.size - encoding.start;
  for (let size = FIRST_READ_BYTES; ; size *= 16) {
    const bytes = source.read(encoding.start, Math.min(left - (left % encoding.unit), size));
    const text = Buffer.from(narrow(bytes, encoding)).toString('latin1');
    const found = END.exec(text);
    const last = size >= Math.min(left, MAX_HEADER_BYTES);
    if (found && (last || found.index + found[0].length < text.length)) {
      // Where lines end in CR alone, a LF after the last is the first byte of the data.
      const early =
        found[1] === '\r\n' && found[0].startsWith('\r') && !/^[ \t]*format[ \t]+ascii/im.test(text) ? 1 : 0;
      return { bytes: bytes.subarray(0, (found.index + found[0].length - early) * encoding.unit), complete: true };
    }
    if (last) return { bytes, complete: false };
  }
}

/** Refuses counts that the rest of the file cannot hold, so that nothing is ever allocated for them. */
function checkCounts({ format, elements }: PlyHeader, lines: number[], available: number, unit: number): void {
  // A value in text takes a digit and a space, but for the last.
  let needed = format === 'ascii' ? -unit : 0;
  elements.forEach(({ name, count, properties }, at) => {
    needed += count * (format === 'ascii' ? 2 * unit * properties.length : leastRowBytes(properties));
    if (needed <= available) return;
    const reason =
      `the file is cut short, or its header claims too much: with these ${count} rows ` +
      `the data takes at least ${needed} bytes, and there are ${available}`;
    throw new ScanfoldError('damaged', reason, { line: lines[at], element: name });
  });
}

/** Line by line, so that one comment in a legacy code page spoils no other. */
function decodeLines(bytes: Uint8Array, encoding: Encoding, warnings: Set<string>): string[] {
  const unmarked = { ...encoding, start: 0 };
  const warn = (): unknown => warnings.add('text in the header is not UTF-8, and is read as Latin-1');
  if (encoding.unit > 1) return decodeText(bytes, warn, unmarked).split(LINE_END);
  return Buffer.from(bytes)
    .toString('latin1')
    .split(LINE_END)
    .map((line) => (/[\x80-\xff]/.test(line) ? decodeText(Buffer.from(line, 'latin1'), warn, unmarked) : line));
}

function parse(source: ByteSource): Omit<PlyFile, 'source'> {
  const encoding = encodingOf(source);
  const { bytes, complete } = headerBytes(source, encoding);
  const parser = new HeaderParser();
  const lines = decodeLines(bytes, encoding, parser.warnings);
  if (lines.length > 1 && lines.at(-1) === '') lines.pop();
  const first = lines.findIndex((line) => line.trim() !== '');
  if (lines[first]?.trim().toLowerCase() !== 'ply') {
    throw new ScanfoldError('damaged', 'this is not a PLY file: it does not start with "ply"', {
      line: Math.max(1, first + 1),
    });
  }
  for (let at = first + 1; at < lines.length - 1; at++) parser.add(lines[at], at + 1);
  if (!complete) {
    const place = { line: lines.length };
    throw bytes.length < MAX_HEADER_BYTES
      ? new ScanfoldError('damaged', 'the file ends before end_header', place)
      : new ScanfoldError('limit', `the header is over the limit of ${MAX_HEADER_BYTES} bytes`, place);
  }
  const header = parser.finish(lines.length);
  if (header.format !== 'ascii' && encoding.unit > 1) {
    throw new ScanfoldError('damaged', `this binary file was saved again as UTF-${8 * encoding.unit} text`);
  }
  const bodyStart = encoding.start + bytes.length;
  checkCounts(header, parser.elementLines, source.size - bodyStart, encoding.unit);
  return { header, encoding, bodyStart, bodyLine: lines.length + 1, wide: parser.wide, warnings: [...parser.warnings] };
}

export const readHeader = (source: SourceRef): PlyFile => ({ source, ...withSource(source, parse) });
