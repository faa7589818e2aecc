import { ScanfoldError } from '../../base/errors.ts';
import type { ByteSource } from '../../base/io/source.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { kernelHolding } from '../../base/kernels/load.ts';
import { bytesPerValue, isFloat, type Column, type Field } from '../../scan/field.ts';
import { PACKET_PREFIX_BYTES, pageOf } from './layout.ts';
import { packetLength } from './packet-header.ts';
import type { Span } from './packet-index.ts';
import { PageReader, WINDOW_END } from './page-reader.ts';
import { after, workspace, type Workspace } from './routines.ts';
import type { Section } from './section.ts';
import { streamBytes, unpackStream, widthOf } from './streams.ts';

/** Doubles a stream in the table of `takePackets`. */
const ENTRY = 4;
const LEAD_BYTES = 64;

/** Where in the workspace a stream's bytes are gathered, and where its values go. */
interface Target {
  field: Field;
  stream: number;
  start: number;
  length: number;
  column: number;
}

/** The first packet that an unfinished stream may need, or Infinity. */
function firstNeeded(table: Float64Array): number {
  let first = Infinity;
  for (let at = 0; at < table.length; at += ENTRY) if (table[at + 3] > 0 && table[at] < first) first = table[at];
  return first;
}

/** Packets that no stream needs are not read. */
function gather(source: ByteSource, space: Workspace, table: Float64Array, end: number): void {
  const reader = new PageReader(source, end, space);
  for (let offset = firstNeeded(table); offset < Infinity; offset = Math.max(offset, firstNeeded(table))) {
    const length = offset < end ? packetLength(reader.view(offset, PACKET_PREFIX_BYTES)) : Infinity;
    if (length < PACKET_PREFIX_BYTES || offset + length > end) {
      throw new ScanfoldError('io', 'the file changed while it was being read', { page: pageOf(offset) });
    }
    const from = reader.address(offset, length);
    offset += space.routines.takePackets(
      from,
      Math.min(end, reader.end) - offset,
      offset,
      table.length / ENTRY,
      table.byteOffset,
    );
  }
}

/** The wanted fields of one part of a section, as borrowed columns. */
export function decodeSpan(
  source: ByteSource,
  { streams }: Section,
  { records, packets, skips, end }: Span,
  wanted: readonly Field[],
  context: TaskContext,
): Map<string, Column> {
  const names = new Set(wanted.map((field) => field.name));
  let free = after(WINDOW_END + 8 * ENTRY * streams.length);
  const targets = streams.flatMap((field, stream): Target[] => {
    if (!field || !names.has(field.name)) return [];
    const column = free;
    const length = streamBytes(records, widthOf(field));
    // Values overwrite their stream from the front and never catch up with it, which halves the memory.
    const growth = Math.max(0, records * bytesPerValue(field.storage) - length);
    const start = isFloat(field.storage) ? column : column + growth + LEAD_BYTES;
    free = after(start + length);
    return [{ field, stream, start, length, column }];
  });
  const space = workspace(free);
  const table = new Float64Array(space.bytes.buffer, WINDOW_END, ENTRY * streams.length).fill(0);
  for (const { stream, start, length } of targets)
    table.set([packets[stream], skips[stream], start, length], ENTRY * stream);
  gather(source, space, table, end);
  const unpacking = { space, records, warn: context.warn };
  // Without its kernel, the workspace would not be known for borrowed memory.
  const isKnown = kernelHolding(space.bytes) !== null;
  return new Map(
    targets.map(({ field, start, column }) => {
      const values = unpackStream(field, start, column, unpacking);
      return [field.name, isKnown ? values : values.slice()];
    }),
  );
}
