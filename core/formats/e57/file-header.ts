import { ScanfoldError } from '../../base/errors.ts';
import type { ByteSource } from '../../base/io/source.ts';
import { FILE_HEADER_BYTES, logicalSize, PAGE_BYTES, SIGNATURE, toLogical, uint64At, viewOf } from './layout.ts';
import { MAX_XML_BYTES } from './limits.ts';
import { checkRange, readLogical } from './page-reader.ts';

/** Checking every page of a file this small takes no longer than opening it. */
const CHECKED_WHOLE_BYTES = 1 << 20;

function checkSignature(source: ByteSource): void {
  const start = Buffer.from(source.read(0, Math.min(source.size, 256))).toString('latin1');
  if (start.startsWith(SIGNATURE) || SIGNATURE.startsWith(start)) return;
  const reason = /<\?xml|<e57Root/.test(start)
    ? 'this is only the XML of an E57 file, without the binary container that holds its points'
    : `this is not an E57 file: it does not start with "${SIGNATURE}"`;
  throw new ScanfoldError('damaged', reason);
}

/** Checks the file's header and returns the XML that it points to. */
export function readXmlSection(source: ByteSource, warn: (message: string) => void): Uint8Array {
  checkSignature(source);
  const header = source.read(0, FILE_HEADER_BYTES);
  const [length, xmlOffset, xmlLength, pageBytes] = [16, 24, 32, 40].map((at) => uint64At(header, at));
  const [major, minor] = [8, 12].map((at) => viewOf(header).getUint32(at, true));
  if (major > 1) throw new ScanfoldError('unsupported', `E57 version ${major}.${minor} is newer than version 1`);
  if (pageBytes !== PAGE_BYTES) {
    throw new ScanfoldError('unsupported', `its pages have ${pageBytes} bytes, not the standard's ${PAGE_BYTES}`);
  }
  if (source.size >= PAGE_BYTES) readLogical(source, 0, FILE_HEADER_BYTES);
  if (length > source.size) {
    throw new ScanfoldError('damaged', `the file is truncated: it should have ${length} bytes and has ${source.size}`);
  }
  if (xmlOffset < FILE_HEADER_BYTES || xmlLength === 0) {
    throw new ScanfoldError('damaged', 'the header points to no XML: the program that wrote the file did not finish');
  }
  if (length < source.size) warn(`the file has ${source.size} bytes although its header says ${length}`);
  checkRange(source.size, toLogical(xmlOffset), xmlLength, 'the XML');
  if (xmlLength > MAX_XML_BYTES) {
    throw new ScanfoldError('limit', `XML of ${xmlLength} bytes is over the limit of ${MAX_XML_BYTES}`);
  }
  if (length <= CHECKED_WHOLE_BYTES) readLogical(source, 0, logicalSize(length));
  return readLogical(source, toLogical(xmlOffset), xmlLength);
}
