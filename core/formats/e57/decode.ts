import { ScanfoldError } from '../../errors.ts';
import type { ByteSource } from '../../io/source.ts';
import type { TaskContext } from '../../jobs/task-table.ts';
import { kernelHolding } from '../../kernels/load.ts';
import { bytesPerValue, isFloat, type Column, type Field } from '../../scan/field.ts';
import { dataHeaderBytes, PACKET_PREFIX_BYTES, pageOf } from './layout.ts';
import { holdsData, packetLength, sliceLength, type Span } from './packet-index.ts';
import { PageReader, WINDOW_END } from './page-reader.ts';
import { after, workspace, type Workspace } from './routines.ts';
import type { Section } from './section.ts';
import { streamBytes, unpackStream, widthOf } from './streams.ts';

const LEAD_BYTES = 64;

/** The bytes of one stream on their way from the packets to `start` in the workspace. */
interface Gathering {
  field: Field;
  stream: number;
  packet: number;
  skip: number;
  start: number;
  filled: number;
  length: number;
  /** Where its values go. */
  column: number;
}

/** Takes what `targets`, which are in the order of the streams, lack from a data packet. */
function takeSlices(
  bytes: Uint8Array,
  packet: Uint8Array,
  offset: number,
  streams: number,
  targets: Gathering[],
): void {
  let at = packet.byteOffset + dataHeaderBytes(streams);
  for (let next = 0, stream = 0; next < targets.length; stream++) {
    const target = targets[next];
    const slice = sliceLength(packet, stream);
    if (target.stream === stream) next++;
    if (target.stream === stream && target.packet <= offset) {
      const count = Math.min(slice - target.skip, target.length - target.filled);
      bytes.copyWithin(target.start + target.filled, at + target.skip, at + target.skip + count);
      target.filled += count;
      target.skip = 0;
    }
    at += slice;
  }
}

/** The first packet that an unfinished target may need, or Infinity. */
function firstNeeded(targets: Gathering[]): number {
  let first = Infinity;
  for (let at = 0; at < targets.length; at++) {
    const { filled, length, packet } = targets[at];
    if (filled < length && packet < first) first = packet;
  }
  return first;
}

/** Packets that no target needs are not read. */
function gather(source: ByteSource, space: Workspace, streams: number, targets: Gathering[], end: number): void {
  const reader = new PageReader(source, end, space);
  for (let offset = firstNeeded(targets); offset < Infinity;) {
    const length = offset < end ? packetLength(reader.view(offset, PACKET_PREFIX_BYTES)) : Infinity;
    if (offset + length > end) {
      throw new ScanfoldError('io', 'the file changed while it was being read', { page: pageOf(offset) });
    }
    const packet = reader.view(offset, length);
    if (holdsData(packet)) takeSlices(space.bytes, packet, offset, streams, targets);
    offset = Math.max(offset + length, firstNeeded(targets));
  }
}

/** The wanted fields of one part of a section, as borrowed columns. */
export function decodeSpan(
  source: ByteSource,
  { streams }: Section,
  span: Span,
  wanted: readonly Field[],
  context: TaskContext,
): Map<string, Column> {
  const names = new Set(wanted.map((field) => field.name));
  const { records, packets, skips } = span;
  let free = WINDOW_END;
  const targets = streams.flatMap((field, stream): Gathering[] => {
    if (!field || !names.has(field.name)) return [];
    const column = free;
    const length = streamBytes(records, widthOf(field));
    // Values overwrite their stream from the front and never catch up with it, so that half as much cache is used.
    const lead = records * bytesPerValue(field.storage) - length + LEAD_BYTES;
    const start = isFloat(field.storage) ? column : column + Math.max(LEAD_BYTES, lead);
    free = after(start + length);
    return [{ field, stream, packet: packets[stream], skip: skips[stream], start, filled: 0, length, column }];
  });
  const space = workspace(free);
  gather(source, space, streams.length, targets, span.end);
  const unpacking = { space, records, warn: context.warn };
  return new Map(
    targets.map(({ field, start, column }) => {
      const values = unpackStream(field, start, column, unpacking);
      // Without its kernel, the workspace would not be known for borrowed memory.
      return [field.name, kernelHolding(values) ? values : values.slice()];
    }),
  );
}
