import type { Column, Field } from '../../scan/field.ts';
import { dataHeaderBytes, MAX_PACKET_BYTES, PACKET, padded, viewOf } from './layout.ts';
import { PAGES_END, writePayload, type Fragment, type Target } from './page-writer.ts';
import { after, workspace } from './routines.ts';
import { packStream, streamBytes, widthOf } from './streams.ts';

/** Eight records end on a whole byte in every stream, so runs of such groups can be packed apart and joined. */
export const GROUP_RECORDS = 8;

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** For each packet the length of each stream's slice. Packets hold whole groups unless one is too large for that. */
function slicesOf(widths: readonly number[], records: number): number[][] {
  const room = MAX_PACKET_BYTES - dataHeaderBytes(widths.length);
  const groups = Math.floor(room / Math.max(1, sum(widths)));
  const cuts = Math.ceil(sum(widths) / (room - widths.length));
  const shares = widths.map((width) => (groups > 0 ? groups * width : Math.ceil(width / cuts)));
  const lengths = widths.map((width) => streamBytes(records, width));
  const packets = Math.max(1, ...lengths.map((length, at) => length && Math.ceil(length / shares[at])));
  return Array.from({ length: packets }, (_, packet) =>
    shares.map((share, at) => Math.max(0, Math.min(share, lengths[at] - packet * share))),
  );
}

const lengthOf = (slices: readonly number[]): number => padded(dataHeaderBytes(slices.length) + sum(slices));

/** What `writePackets` will write. It follows from the counts alone, so every thread knows its place in advance. */
export const packetBytes = (widths: readonly number[], records: number): number =>
  sum(slicesOf(widths, records).map(lengthOf));

export function writePackets(target: Target, fields: readonly Field[], columns: readonly Column[]): Fragment[] {
  const records = columns[0].length;
  const widths = fields.map(widthOf);
  let free = PAGES_END;
  const streams = widths.map((width) => {
    const start = free;
    free = after(start + streamBytes(records, width));
    return start;
  });
  const space = workspace(free + Math.max(4 * records, packetBytes(widths, records)));
  fields.forEach((field, at) => packStream(field, columns[at], streams[at], space, free));
  const view = viewOf(space.bytes);
  let packet = free;
  for (const slices of slicesOf(widths, records)) {
    const length = lengthOf(slices);
    [PACKET.data, length - 1, slices.length, ...slices].forEach((word, at) =>
      view.setUint16(packet + 2 * at, word, true),
    );
    let to = packet + dataHeaderBytes(slices.length);
    slices.forEach((slice, at) => {
      space.bytes.copyWithin(to, streams[at], streams[at] + slice);
      streams[at] += slice;
      to += slice;
    });
    packet += length;
    space.bytes.fill(0, to, packet);
  }
  return writePayload(target, space, free, packet - free);
}
