import { ScanfoldError } from '../../base/errors.ts';
import type { ByteSource } from '../../base/io/source.ts';
import { logicalSize, SECTION, SECTION_HEADER_BYTES, toLogical, uint64At } from './layout.ts';
import { sizeOf } from './numbers.ts';
import { checkRange, readLogical } from './page-reader.ts';
import { streamsOf } from './prototype.ts';
import { widthsOf, type Section } from './section.ts';
import { streamBytes } from './streams.ts';
import type { XmlElement } from './xml-reader.ts';

const packedBytes = (section: Section): number =>
  widthsOf(section).reduce((sum, width) => sum + streamBytes(section.records, width), 0);

export function readSection(vector: XmlElement, source: ByteSource, warn: (message: string) => void): Section {
  const section = { records: sizeOf(vector, 'recordCount'), streams: streamsOf(vector, warn), start: 0, end: 0 };
  const needed = packedBytes(section);
  // Writers leave the header of a section without data out, or fill it with anything.
  if (needed === 0) return section;
  const offset = toLogical(sizeOf(vector, 'fileOffset'));
  checkRange(source.size, offset, SECTION_HEADER_BYTES, 'a section header');
  const header = readLogical(source, offset, SECTION_HEADER_BYTES);
  const start = toLogical(uint64At(header, 16));
  const end = Math.min(offset + uint64At(header, 8), logicalSize(source.size));
  if (header[0] !== SECTION.records || start < offset + SECTION_HEADER_BYTES || start > end) {
    throw new ScanfoldError('damaged', 'no section of records starts where the XML says', { element: vector.name });
  }
  if (needed > end - start) {
    const reason = `${section.records} records need ${needed} bytes, but their section has ${end - start}`;
    throw new ScanfoldError('damaged', reason);
  }
  return { ...section, start, end };
}
