import { locate, ScanfoldError } from '../../base/errors.ts';
import { withSource, type SourceRef } from '../../base/io/source.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { defaultScanName } from '../../scan/naming.ts';
import { cutAtLines, endOfText, readText, type ByteRange } from '../../scan/text/chunks.ts';
import { encodingOf, type Encoding } from '../../scan/text/encoding.ts';
import type { LineRange, TextFile } from '../../scan/text/line-ranges.ts';
import { countLines } from '../../scan/text/lines.ts';
import { sampleContent, type Content } from './content.ts';
import { describeClaim, HEADER_ROWS, readHeader, type PtxHeader } from './header.ts';
import { RowCursor } from './row-cursor.ts';

export interface PtxFile {
  source: SourceRef;
  encoding: Encoding;
}

export interface ScanLayout {
  header: PtxHeader;
  content: Content;
  lineRanges: LineRange[];
}

const MAX_SCANS = 100_000;
/** `0 0 0` and a line end. */
const SHORTEST_LINE = 6;
const LIKELY_HEADER_BYTES = 4096;

/** Refuses a first header that is wrong, or claims too much, before the whole file is read to count its lines. */
function checkFirstHeader(file: TextFile, { start, end }: ByteRange): void {
  const { source, encoding } = file;
  const [head] = cutAtLines(
    source,
    encoding,
    { start, end: Math.min(end, start + 4 * LIKELY_HEADER_BYTES) },
    LIKELY_HEADER_BYTES,
  );
  const rows = head ? countLines(readText(source, encoding, head)).rows : 0;
  if (rows <= HEADER_ROWS) return;
  const header = readHeader(file, new RowCursor(file, [{ ...head, rows, line: 1 }]).take(HEADER_ROWS));
  if (header.columns * header.rows * SHORTEST_LINE * encoding.unit <= source.size) return;
  const reason = `${describeClaim(header)}, more than a file of ${source.size} bytes can hold`;
  throw new ScanfoldError('damaged', reason, { line: header.line });
}

export function cut(ref: SourceRef): { encoding: Encoding; chunks: ByteRange[] } {
  return withSource(ref, (source) => {
    const encoding = encodingOf(source);
    const text = { start: encoding.start, end: endOfText(source, encoding) };
    checkFirstHeader({ source, encoding }, text);
    return { encoding, chunks: cutAtLines(source, encoding, text) };
  });
}

function nextScan(
  file: TextFile,
  cursor: RowCursor,
  previous: PtxHeader | undefined,
  context: TaskContext,
): ScanLayout {
  const header = readHeader(file, cursor.take(HEADER_ROWS), previous);
  if (header.columns * header.rows > cursor.remaining) {
    const reason = `the file is cut short: ${describeClaim(header)}, but the lines after it number ${cursor.remaining}`;
    throw new ScanfoldError('damaged', reason, { line: header.line });
  }
  const body = cursor.take(header.columns * header.rows);
  return { header, lineRanges: body, content: sampleContent(file, body, context.throwIfCancelled) };
}

/** Walks from header to header. Each says how many lines lie before the next. */
export function layOut(
  { source: ref, encoding, lineRanges }: PtxFile & { lineRanges: LineRange[] },
  context: TaskContext,
): ScanLayout[] {
  return withSource(ref, (source) => {
    const file = { source, encoding };
    const cursor = new RowCursor(file, lineRanges);
    const scans: ScanLayout[] = [];
    do {
      context.throwIfCancelled();
      if (scans.length === MAX_SCANS) throw new ScanfoldError('limit', `the file has over ${MAX_SCANS} scans`);
      try {
        scans.push(nextScan(file, cursor, scans.at(-1)?.header, context));
      } catch (error) {
        // Until a second scan is met, the file's name is the scan's.
        throw scans.length > 0 ? locate(error, { scan: defaultScanName(ref.path, scans.length, 2) }) : error;
      }
    } while (cursor.remaining > 0);
    return scans;
  });
}
