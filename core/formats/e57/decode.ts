import { ScanfoldError } from '../../errors.ts';
import type { ByteSource } from '../../io/source.ts';
import type { TaskContext } from '../../jobs/task-table.ts';
import type { Column, Field } from '../../scan/field.ts';
import { dataHeaderBytes, PACKET_PREFIX_BYTES, pageOf } from './layout.ts';
import { holdsData, packetLength, sliceLength, type Span } from './packet-index.ts';
import { PageReader, WINDOW_END } from './page-reader.ts';
import { after, workspace, type Workspace } from './routines.ts';
import type { Section } from './section.ts';
import { streamBytes, unpackStream, widthOf } from './streams.ts';

/** The bytes of one stream on their way from the packets to `start` in the workspace. */
interface Gathering {
  field: Field;
  stream: number;
  packet: number;
  skip: number;
  start: number;
  filled: number;
  length: number;
}

/** `pending` is in the order of the streams. Packets that none of them needs are not read. */
function gather(source: ByteSource, space: Workspace, streams: number, pending: Gathering[], end: number): void {
  const reader = new PageReader(source, end, space);
  let offset = 0;
  while ((pending = pending.filter(({ filled, length }) => filled < length)).length > 0) {
    offset = Math.max(offset, Math.min(...pending.map(({ packet }) => packet)));
    const length = offset < end ? packetLength(reader.view(offset, PACKET_PREFIX_BYTES)) : Infinity;
    if (offset + length > end) {
      throw new ScanfoldError('io', 'the file changed while it was being read', { page: pageOf(offset) });
    }
    const packet = reader.view(offset, length);
    let at = packet.byteOffset + dataHeaderBytes(streams);
    let stream = 0;
    for (const target of holdsData(packet) ? pending : []) {
      if (target.packet > offset) continue;
      while (stream < target.stream) at += sliceLength(packet, stream++);
      const count = Math.min(sliceLength(packet, stream) - target.skip, target.length - target.filled);
      space.bytes.copyWithin(target.start + target.filled, at + target.skip, at + target.skip + count);
      target.filled += count;
      target.skip = 0;
    }
    offset += length;
  }
}

/** The wanted fields of one part of a section. */
export function decodeSpan(
  source: ByteSource,
  { streams }: Section,
  span: Span,
  wanted: readonly Field[],
  context: TaskContext,
): Map<string, Column> {
  const names = new Set(wanted.map((field) => field.name));
  let free = WINDOW_END;
  const targets = streams.flatMap((field, stream): Gathering[] => {
    if (!field || !names.has(field.name)) return [];
    const start = free;
    const length = streamBytes(span.records, widthOf(field));
    free = after(start + length);
    return [{ field, stream, packet: span.packets[stream], skip: span.skips[stream], start, filled: 0, length }];
  });
  const space = workspace(free + 4 * span.records);
  gather(source, space, streams.length, targets, span.end);
  const unpacking = { space, spare: free, records: span.records, warn: context.warn };
  return new Map(targets.map(({ field, start }) => [field.name, unpackStream(field, start, unpacking)]));
}
