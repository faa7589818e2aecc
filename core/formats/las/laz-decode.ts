import { ScanfoldError } from '../../base/errors.ts';
import type { ByteSource } from '../../base/io/source.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { endOf } from './extra-bytes.ts';
import { FIRST_WIDE_FORMAT, recordLayout, WAVE_BYTES, type Member } from './members.ts';
import type { Chunk } from './laz-chunk-table.ts';
import { undecodable } from './laz-compression.ts';
import { loadLazPerf, type LazPerf } from './laz-perf.ts';

export interface Coding {
  format: number;
  recordBytes: number;
  version: number;
}

/** Some of a chunk's records: `count` of them after the first `skip`. `first` is the chunk's first in the file. */
export type ChunkSlice = Chunk & { first: number; skip: number; count: number };

/** The bytes of a record that each of the first nine layers gives. Those without any cannot be left out. */
const POINT_LAYERS = [[], [8, 12], [16, 17], [15, 16], [12, 14], [], [17, 18], [], []];
const [CHANNEL_AT, CHANNEL_BITS] = [15, 0x30];
/** Few enough to stay in the processor's cache while each field is picked out. */
export const PIECE_BYTES = 2 ** 18;

let lazPerf: LazPerf | undefined;

const corrupt = ({ at, first }: ChunkSlice): ScanfoldError =>
  new ScanfoldError('damaged', `the compressed chunk at byte ${at} is damaged, or has another number of points`, {
    record: first,
  });

/**
 * A layered chunk is its first record, its count, the size of each layer and then the layers. An empty layer means
 * that its field never changes, so emptying those that nobody wants saves their time. It also gets past waveforms,
 * which laz-perf does not know: they become extra bytes that never change.
 */
function wantedLayers(chunk: Buffer, slice: ChunkSlice, { format, recordBytes }: Coding, wanted: Member[]): Buffer[] {
  const { groups, bytes } = recordLayout(format);
  const span = (at: number | undefined, length: number): number[][] => (at ? [[at, at + length]] : []);
  const layers = [
    ...POINT_LAYERS,
    ...span(groups.color, 6),
    ...span(groups.nir, 2),
    ...span(groups.wave, WAVE_BYTES),
    ...Array.from({ length: recordBytes - bytes }, (_, n) => [bytes + n, bytes + n + 1]),
  ];
  let at = recordBytes + 4 + 4 * layers.length;
  if (at > chunk.length || chunk.readUInt32LE(recordBytes) !== slice.records) throw corrupt(slice);
  const kept = layers.flatMap(([from, to], n) => {
    const content = chunk.subarray(at, (at += chunk.readUInt32LE(recordBytes + 4 + 4 * n)));
    const none = content.subarray(0, 0);
    if (from === undefined) return content;
    if (from === groups.wave) return new Array<Buffer>(WAVE_BYTES).fill(none);
    return wanted.some((member) => member.at < to && endOf(member) > from) ? content : none;
  });
  if (at !== chunk.length) throw corrupt(slice);
  const sizes = Buffer.from(Uint32Array.from(kept, ({ length }) => length).buffer);
  return [chunk.subarray(0, recordBytes + 4), sizes, ...kept];
}

/** Hands the records to `use` a few at a time. Only the `wanted` members of them are sure to be right. */
export function decodeChunk(
  source: ByteSource,
  slice: ChunkSlice,
  coding: Coding,
  wanted: Member[],
  context: TaskContext,
  use: (records: Uint8Array) => void,
): void {
  const { format, recordBytes, version } = coding;
  const isLayered = format >= FIRST_WIDE_FORMAT;
  const chunk = Buffer.from(source.read(slice.at, slice.bytes).buffer);
  const pieces = isLayered ? wantedLayers(chunk, slice, coding, wanted) : [chunk];
  const step = Math.floor(PIECE_BYTES / recordBytes);
  // An instance that fails is in no state to be used again.
  const decoding = lazPerf ?? loadLazPerf();
  lazPerf = undefined;
  const guarded = <T>(call: () => T): T => {
    try {
      return call();
    } catch {
      throw corrupt(slice);
    }
  };

  const output = decoding.room(step * recordBytes + chunk.length + 4 * WAVE_BYTES);
  const input = output + step * recordBytes;
  const end = pieces.reduce((at, piece) => (decoding.bytes().set(piece, at), at + piece.length), input);
  const decoder = guarded(() => decoding.open(format === 9 ? 6 : Math.min(format, 8), recordBytes, input));
  const last = slice.skip + slice.count;
  for (let done = 0; done < last; done += step) {
    const count = Math.min(step, last - done);
    context.throwIfCancelled();
    guarded(() => decoder.decode(output, count));
    if (decoder.position() > end) throw corrupt(slice);
    const records = decoding.bytes().subarray(output, output + count * recordBytes);
    // Version 4 differs from 3, which laz-perf knows, only in how it treats the other scanner channels.
    for (let n = 0; version > 3 && n < count; n++) {
      if (records[n * recordBytes + CHANNEL_AT] & CHANNEL_BITS)
        throw undecodable('with items of version 4 and several scanner channels', slice.first + done + n);
    }
    if (done + count > slice.skip) use(records.subarray(Math.max(0, slice.skip - done) * recordBytes));
  }
  // LAZ has no checksum, but a decoder that has gone astray seldom ends where the chunk does.
  if (last === slice.records && decoder.position() !== end) throw corrupt(slice);
  lazPerf = decoding;
}
