import { ScanfoldError } from '../../../base/errors.ts';
import type { ByteSource } from '../../../base/io/source.ts';
import { isLineEnd } from '../../../scan/text/characters.ts';
import type { PlyFile } from './body.ts';

const EVIDENCE_BYTES = 1 << 16;
/** With fewer rows, a surplus could be a multiple of their number by chance. */
const MIN_TELLING_ROWS = 64;

/** Why the data cannot be what the header says, where its surplus of bytes has a likely cause. */
function causeOf(extra: number, head: string, { header, bodyStart }: PlyFile): string | undefined {
  const body = head.slice(bodyStart);
  if (/^[-+.,\de\s]+$/i.test(body)) return 'the header says that the data is binary, but it is text';
  // A transfer in text mode puts a CR before every LF, in the header and in the numbers alike.
  if (body.includes('\r\n') && !/[^\r]\n/.test(head))
    return 'this binary file had its line ends converted as if it were text';
  if (extra <= 2 && /^[\r\n]+$/.test(body.slice(0, extra)))
    return 'a blank line seems to follow end_header and to shift the data';
  const longer = header.elements.find(({ count }) => count >= MIN_TELLING_ROWS && extra % count === 0);
  return (
    longer &&
    `the header does not describe the data: there are ${extra / longer.count} bytes too many for each row of "${longer.name}"`
  );
}

/** Bytes after the last row are a warning, or an error where they show that the rows would be misread. */
export function explainSurplus(source: ByteSource, file: PlyFile, end: number): string[] {
  const extra = source.size - end;
  if (extra === 0 || (extra <= 2 && source.read(end, extra).every(isLineEnd))) return [];
  const head = Buffer.from(source.read(0, Math.min(source.size, file.bodyStart + EVIDENCE_BYTES))).toString('latin1');
  const cause = end > file.bodyStart && causeOf(extra, head, file);
  if (cause) throw new ScanfoldError('damaged', cause);
  return [`bytes after the last element are ignored: ${extra}`];
}
