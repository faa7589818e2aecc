import { ScanfoldError } from '../../base/errors.ts';
import type { ByteSource } from '../../base/io/source.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { bytesPerValue } from '../../scan/field.ts';
import { PART_RECORDS } from '../../scan/scan.ts';
import { dataHeaderBytes, PACKET, PACKET_PREFIX_BYTES, PAGE_BYTES, pageOf, PAYLOAD_BYTES } from './layout.ts';
import { holdsData, packetLength, sliceLength, streamCount } from './packet-header.ts';
import { readLogical } from './page-reader.ts';
import { fieldsOf, widthsOf, type Section } from './section.ts';
import { streamBytes } from './streams.ts';

/** Where the records of one part lie. Streams advance at different rates, so each has a start of its own. */
export interface Span {
  first: number;
  records: number;
  /** For each stream the packet with its first byte, and how many of its bytes in that packet come before. */
  packets: number[];
  skips: number[];
  /** The end of the last packet that any stream needs. */
  end: number;
}

const MAX_PART_BYTES = 8 << 20;

/** A multiple of 8, so that every part starts on a whole byte in every stream. */
function partRecords(section: Section): number {
  const recordBytes = fieldsOf(section).reduce((sum, field) => sum + bytesPerValue(field.storage), 0);
  return Math.min(PART_RECORDS, 8 * Math.floor(MAX_PART_BYTES / recordBytes / 8));
}

/** What is wrong with a packet that has `room` bytes left in its section, if anything. */
function faultOf(packet: Uint8Array, streams: number, room: number): string | null {
  const length = packetLength(packet);
  if (packet[0] > PACKET.ignored) return `has the unknown type ${packet[0]}`;
  if (length < (packet[0] === PACKET.data ? dataHeaderBytes(0) : PACKET_PREFIX_BYTES)) return 'is too short';
  if (length > room) return 'runs past the end of its section';
  if (!holdsData(packet)) return null;
  if (streamCount(packet) !== streams) return `has ${streamCount(packet)} streams for ${streams} fields`;
  let used = dataHeaderBytes(streams);
  for (let stream = 0; stream < streams; stream++) used += sliceLength(packet, stream);
  return used > length ? 'is shorter than its streams' : null;
}

/** Reads headers without their pages' checksums, which decoding verifies. Each view is good until the next. */
function headerReader(source: ByteSource, length: number): (offset: number) => Uint8Array {
  const buffer = new Uint8Array((pageOf(length) + 2) * PAGE_BYTES);
  let loaded = { from: 0, to: 0 };
  return (offset) => {
    if (offset + length > loaded.to) {
      const first = pageOf(offset);
      const pages = Math.min(pageOf(offset + length - 1) + 1, Math.floor(source.size / PAGE_BYTES)) - first;
      source.readInto(buffer.subarray(0, pages * PAGE_BYTES), first * PAGE_BYTES);
      for (let page = 1; page < pages; page++) {
        buffer.copyWithin(page * PAYLOAD_BYTES, page * PAGE_BYTES, page * PAGE_BYTES + PAYLOAD_BYTES);
      }
      loaded = { from: first * PAYLOAD_BYTES, to: (first + pages) * PAYLOAD_BYTES };
    }
    return buffer.subarray(offset - loaded.from);
  };
}

/** How far the packets have got with one stream. */
interface Progress {
  stream: number;
  seen: number;
  total: number;
  partBytes: number;
  /** Short of this many bytes, no part starts or ends. */
  due: number;
}

/** Notes the parts that start or end among the stream's bytes from `from` on, which lie in the packet at `offset`. */
function markParts(spans: Span[], progress: Progress, from: number, offset: number, end: number): void {
  const { stream, total, partBytes } = progress;
  const to = Math.min(total, progress.seen);
  for (let part = Math.floor(from / partBytes); part * partBytes < to; part++) {
    spans[part].end = end;
    if (part * partBytes < from) continue;
    spans[part].packets[stream] = offset;
    spans[part].skips[stream] = part * partBytes - from;
  }
  const partEnd = Math.ceil(to / partBytes) * partBytes;
  progress.due = to === total ? Infinity : to === partEnd ? to + 1 : Math.min(total, partEnd);
}

/** Returns how many streams the packet finishes. */
function advance(spans: Span[], streams: Progress[], packet: Uint8Array, offset: number): number {
  let finished = 0;
  for (let stream = 0; stream < streams.length; stream++) {
    const progress = streams[stream];
    const from = progress.seen;
    progress.seen += sliceLength(packet, stream);
    if (progress.seen < progress.due) continue;
    markParts(spans, progress, from, offset, offset + packetLength(packet));
    if (progress.due === Infinity) finished++;
  }
  return finished;
}

/** Walks the packet headers of a section, and cuts its records into parts that decode independently. */
export function indexSection(source: ByteSource, section: Section, context: TaskContext): Span[] {
  const widths = widthsOf(section);
  const size = partRecords(section);
  const spans = Array.from({ length: Math.ceil(section.records / size) }, (_, at): Span => {
    const records = Math.min(size, section.records - at * size);
    return { first: at * size, records, packets: widths.map(() => 0), skips: widths.map(() => 0), end: 0 };
  });
  const streams = widths.map((width, stream): Progress => {
    const total = streamBytes(section.records, width);
    return { stream, seen: 0, total, partBytes: streamBytes(size, width), due: total > 0 ? 1 : Infinity };
  });
  const headerBytes = dataHeaderBytes(widths.length);
  const headerAt = headerReader(source, headerBytes);
  let unfinished = streams.filter(({ total }) => total > 0).length;
  for (let offset = section.start; unfinished > 0;) {
    context.throwIfCancelled();
    const room = section.end - offset;
    if (room < PACKET_PREFIX_BYTES) {
      const [{ stream, seen }] = streams.filter(({ due }) => due < Infinity);
      const reason = `the data ends after ${Math.floor((seen * 8) / widths[stream])} of ${section.records} records`;
      throw new ScanfoldError('damaged', reason, { property: section.streams[stream]?.name });
    }
    const packet = headerAt(offset);
    const fault = faultOf(packet, widths.length, room);
    if (fault) {
      // A wrong checksum, here or in a header that led here, is the better explanation.
      readLogical(source, offset, Math.min(room, headerBytes));
      throw new ScanfoldError('damaged', `a packet ${fault}`, { page: pageOf(offset) });
    }
    if (holdsData(packet)) unfinished -= advance(spans, streams, packet, offset);
    offset += packetLength(packet);
  }
  return spans;
}
