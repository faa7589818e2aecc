import { ScanfoldError } from '../../base/errors.ts';
import type { ByteSource } from '../../base/io/source.ts';
import type { Vector } from '../../scan/pose.ts';
import { MAX_POINT_FORMAT, recordLayout } from './members.ts';

export interface StoredHeader {
  software: string;
  format: number;
  compressed: boolean;
  recordBytes: number;
  count: number;
  /** Where the points start, and where whatever follows them does. */
  start: number;
  end: number;
  scale: Vector;
  offset: Vector;
  /** Added to a time to give standard GPS time. Null for seconds of the week. */
  timeOffset: number | null;
  /** The variable-length records of a user ID and number, in order. */
  records(user: string, id: number): { description: string; content: Buffer }[];
}

/** Of LAS 1.0 to 1.5. */
const HEADER_BYTES = [227, 227, 227, 235, 375, 393];
const [ADJUSTED_TIME_BIT, INTERNAL_WAVEFORM_BIT, TIME_OFFSET_BIT] = [1, 2, 64];
const COMPRESSED_BITS = 0xc0;
const MAX_RECORDS = 2 ** 16;
const MAX_READ_BYTES = 64 << 20;

export const damaged = (reason: string): ScanfoldError => new ScanfoldError('damaged', reason);

export function bytesAt(source: ByteSource, position: number, length: number): Buffer {
  const bytes = source.read(position, length);
  return Buffer.from(bytes.buffer, bytes.byteOffset, length);
}

/** Text that ends at a zero byte, or with its room. */
export const textAt = (bytes: Buffer, at = 0, length = bytes.length): string =>
  bytes
    .toString('utf8', at, at + length)
    .split('\0', 1)[0]
    .trim();

export const uint64At = (bytes: Buffer, at: number): number => Number(bytes.readBigUInt64LE(at));

interface Entry {
  user: string;
  id: number;
  description: string;
  at: number;
  length: number;
}

/** The records that lie whole between two positions. Extended ones differ in having 64 bits for their length. */
function listRecords(source: ByteSource, from: number, to: number, count: number, extended: boolean): Entry[] {
  const headBytes = extended ? 60 : 54;
  const entries: Entry[] = [];
  for (let at = from; entries.length < count && at + headBytes <= to;) {
    if (entries.length === MAX_RECORDS)
      throw new ScanfoldError('limit', `${count} variable-length records are over the limit of ${MAX_RECORDS}`);
    const head = bytesAt(source, at, headBytes);
    const length = extended ? uint64At(head, 20) : head.readUInt16LE(20);
    at += headBytes;
    if (at + length > to) break;
    const description = textAt(head, headBytes - 32, 32);
    entries.push({ user: textAt(head, 2, 16), id: head.readUInt16LE(18), description, at, length });
    at += length;
  }
  return entries;
}

function readGeometry(head: Buffer): Pick<StoredHeader, 'scale' | 'offset'> {
  const [scale, offset] = [131, 155].map(
    (at) => [0, 1, 2].map((axis) => head.readDoubleLE(at + 8 * axis) + 0) as Vector,
  );
  for (const [axis, name] of [...'xyz'].entries()) {
    if (scale[axis] === 0 || !Number.isFinite(Math.abs(scale[axis]) * 2 ** 31 + Math.abs(offset[axis]))) {
      const reason = `the header gives a scale of ${scale[axis]} and an offset of ${offset[axis]}`;
      throw new ScanfoldError('damaged', reason, { property: name });
    }
  }
  return { scale, offset };
}

export function readHeader(source: ByteSource, warnings: string[]): StoredHeader {
  if (textAt(bytesAt(source, 0, Math.min(4, source.size))) !== 'LASF') throw damaged('it does not start with "LASF"');
  const first = bytesAt(source, 0, HEADER_BYTES[0]);
  const [major, minor] = first.subarray(24);
  if (major !== 1 || minor >= HEADER_BYTES.length)
    throw new ScanfoldError('unsupported', `this is LAS ${major}.${minor}; versions 1.0 to 1.5 are read`);
  const [headerBytes, start] = [first.readUInt16LE(94), first.readUInt32LE(96)];
  if (headerBytes < HEADER_BYTES[0]) throw damaged(`a header of ${headerBytes} bytes is too short for LAS`);
  if (start < headerBytes) throw damaged(`the points are said to start at byte ${start}, within the header`);
  if (start > source.size) throw damaged(`the file is cut short: its points start at byte ${start} of ${source.size}`);
  // What an earlier version or a short header lacks reads as 0.
  const head = Buffer.concat([bytesAt(source, 0, Math.min(headerBytes, HEADER_BYTES[minor]))], HEADER_BYTES[5]);

  const [format, recordBytes] = [head[104] & ~COMPRESSED_BITS, head.readUInt16LE(105)];
  if (format > MAX_POINT_FORMAT)
    throw new ScanfoldError('unsupported', `point format ${format} is not one of 0 to ${MAX_POINT_FORMAT}`);
  const needed = recordLayout(format).bytes;
  if (recordBytes < needed)
    throw damaged(`records of ${recordBytes} bytes are too short for point format ${format}, which has ${needed}`);

  const encoding = minor >= 2 ? head.readUInt16LE(6) : 0;
  const counts = [head.readUInt32LE(100), head.readUInt32LE(243)];
  const waveforms = encoding & INTERNAL_WAVEFORM_BIT ? uint64At(head, 227) : 0;
  const extended = counts[1] > 0 ? uint64At(head, 235) : 0;
  const entries = [
    ...listRecords(source, headerBytes, start, counts[0], false),
    ...(extended >= start ? listRecords(source, extended, source.size, counts[1], true) : []),
  ];
  if (entries.length < counts[0] + counts[1]) {
    const found = `only ${entries.length} of the ${counts[0] + counts[1]} variable-length records are whole`;
    warnings.push(`${found}; a coordinate system or the names of extra bytes may be missing`);
  }
  const adjustment = minor >= 5 && encoding & TIME_OFFSET_BIT ? 1e6 * head.readUInt16LE(391) : 1e9;
  return {
    software: textAt(head, 58, 32),
    format,
    compressed: (head[104] & COMPRESSED_BITS) !== 0,
    recordBytes,
    count: uint64At(head, 247) || head.readUInt32LE(107),
    start,
    end: Math.min(source.size, ...[waveforms, extended].filter((position) => position >= start)),
    ...readGeometry(head),
    timeOffset: encoding & ADJUSTED_TIME_BIT ? adjustment : null,
    records(user, id) {
      const wanted = entries.filter((entry) => entry.user === user && entry.id === id);
      if (wanted.reduce((sum, { length }) => sum + length, 0) > MAX_READ_BYTES)
        throw new ScanfoldError('limit', `record ${id} of ${user} is over the limit of ${MAX_READ_BYTES >> 20} MiB`);
      return wanted.map(({ description, at, length }) => ({ description, content: bytesAt(source, at, length) }));
    },
  };
}

/** The records that an uncompressed file holds, whatever its header counts. */
export function recordsHeld(source: ByteSource, header: StoredHeader, warnings: string[]): number {
  const { count, start, end, recordBytes } = header;
  const room = Math.floor((end - start) / recordBytes);
  if (room === count) return count;
  const filled = (end - start) % recordBytes === 0;
  if (room < count || (filled && source.read(end - recordBytes, recordBytes).some(Boolean))) {
    warnings.push(`the header counts ${count} points, but the file holds ${room}, which are read`);
    return room;
  }
  warnings.push(`${end - start - count * recordBytes} bytes after the header's ${count} points are not read`);
  return count;
}
