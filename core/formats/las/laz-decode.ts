import { ScanfoldError } from '../../base/errors.ts';
import type { ByteSource } from '../../base/io/source.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { loadKernel } from '../../base/kernels/load.ts';
import { endOf } from './extra-bytes.ts';
import { FIRST_WIDE_FORMAT, recordLayout, WAVE_BYTES, type Member } from './members.ts';
import type { Chunk } from './laz-chunk-table.ts';
import { undecodable } from './laz-compression.ts';
import { beginCoding, layerSpans, lazKernel, MAX_POINT_CODE, type Coding } from './laz-kernel.ts';
import { loadLazPerf, type LazPerf } from './laz-perf.ts';
import { bytesAt } from './read-header.ts';

/** Some of a chunk's records: `count` of them after the first `skip`. `first` is the chunk's first in the file. */
export type ChunkSlice = Chunk & { first: number; skip: number; count: number };

/** The layers that laz-perf cannot do without. */
const NEEDED_LAYERS = [0, 5, 7, 8];
const LAST_KERNEL_FORMAT = 8;
const [CHANNEL_AT, CHANNEL_BITS] = [15, 0x30];
/** Few enough to stay in the processor's cache while each field is picked out. */
export const PIECE_BYTES = 2 ** 18;

let lazPerf: LazPerf | undefined;

const corrupt = ({ at, first }: ChunkSlice): ScanfoldError =>
  new ScanfoldError('damaged', `the compressed chunk at byte ${at} is damaged, or has another number of points`, {
    record: first,
  });

function guarded<T>(slice: ChunkSlice, call: () => T): T {
  try {
    return call();
  } catch {
    throw corrupt(slice);
  }
}

interface Layer {
  content: Buffer;
  isWanted: boolean;
  isWave: boolean;
}

/** A layered chunk is its first record, its count, the size of each layer and then the layers. */
function layersOf(chunk: Buffer, slice: ChunkSlice, coding: Coding, wanted: Member[]): Layer[] {
  const { format, recordBytes } = coding;
  const [spans, { wave }] = [layerSpans(coding), recordLayout(format).groups];
  let at = recordBytes + 4 + 4 * spans.length;
  if (at > chunk.length || chunk.readUInt32LE(recordBytes) !== slice.records) throw corrupt(slice);
  const layers = spans.map(([from, to], n) => ({
    content: chunk.subarray(at, (at += chunk.readUInt32LE(recordBytes + 4 + 4 * n))),
    isWanted: n === 0 || wanted.some((member) => member.at < to && endOf(member) > from),
    isWave: from === wave,
  }));
  if (at !== chunk.length || (slice.records > 1 && layers[0].content.length === 0)) throw corrupt(slice);
  return layers;
}

/** Gives `count` more records of a chunk, and says whether they are its last. */
type Decoder = (count: number, ends: boolean) => Uint8Array;

function kernelDecoder(chunk: Buffer, layers: Layer[], slice: ChunkSlice, coding: Coding, step: number): Decoder {
  const kernel = lazKernel();
  const { recordBytes } = coding;
  // Damaged code may lead a layer past its end, but not further than this before that is noticed.
  const below = step * Math.max(recordBytes, MAX_POINT_CODE) + 64;
  const { start, memory } = beginCoding('decode', coding, below + chunk.length);
  let top = start + below;
  const ends = layers.flatMap(({ content, isWanted }, n) => {
    const [end, isRead] = [top, isWanted && content.length > 0];
    if (isRead) {
      memory.set(content, end);
      memory.subarray(end, (top += content.length)).reverse();
    }
    kernel.openLayer(n, isRead ? top : 0);
    return isRead ? { n, end } : [];
  });
  memory.set(chunk.subarray(0, recordBytes), start);
  kernel.startFrom(start);
  let given = 1;
  return (count, isLast) => {
    guarded(slice, () => kernel.code(start + given * recordBytes, count - given));
    given = 0;
    if (ends.some(({ n, end }) => (isLast ? kernel.reached(n) !== end : kernel.reached(n) < end))) throw corrupt(slice);
    return memory.subarray(start, start + count * recordBytes);
  };
}

/**
 * An empty layer means that its field never changes, so emptying those that nobody wants saves their time. It also
 * gets past waveforms, which laz-perf does not know: they become extra bytes that never change.
 */
function thinned(chunk: Buffer, layers: Layer[], { recordBytes }: Coding): Buffer[] {
  const none = Buffer.alloc(0);
  const kept = layers.flatMap(({ content, isWanted, isWave }, n) =>
    isWave ? new Array<Buffer>(WAVE_BYTES).fill(none) : isWanted || NEEDED_LAYERS.includes(n) ? content : none,
  );
  const sizes = Buffer.from(Uint32Array.from(kept, ({ length }) => length).buffer);
  return [chunk.subarray(0, recordBytes + 4), sizes, ...kept];
}

function lazPerfDecoder(pieces: Buffer[], slice: ChunkSlice, coding: Coding, step: number): Decoder {
  const { format, recordBytes, version } = coding;
  const decoding = lazPerf ?? loadLazPerf();
  const output = decoding.room(step * recordBytes + slice.bytes + 4 * WAVE_BYTES);
  const input = output + step * recordBytes;
  const end = pieces.reduce((at, piece) => (decoding.bytes().set(piece, at), at + piece.length), input);
  // An instance that fails is in no state to be used again.
  lazPerf = undefined;
  const decoder = guarded(slice, () => decoding.open(format === 9 ? 6 : Math.min(format, 8), recordBytes, input));
  let done = 0;
  return (count, isLast) => {
    lazPerf = undefined;
    guarded(slice, () => decoder.decode(output, count));
    if (isLast ? decoder.position() !== end : decoder.position() > end) throw corrupt(slice);
    const records = decoding.bytes().subarray(output, output + count * recordBytes);
    // Version 4 differs from 3, which laz-perf knows, only in how it treats the other scanner channels.
    for (let n = 0; version > 3 && n < count; n++) {
      if (records[n * recordBytes + CHANNEL_AT] & CHANNEL_BITS)
        throw undecodable('with items of version 4 and several scanner channels', slice.first + done + n);
    }
    done += count;
    lazPerf = decoding;
    return records;
  };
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
  const { format, recordBytes } = coding;
  const chunk = bytesAt(source, slice.at, slice.bytes);
  const layers = format >= FIRST_WIDE_FORMAT ? layersOf(chunk, slice, coding, wanted) : null;
  const step = Math.floor(PIECE_BYTES / recordBytes);
  const next =
    layers && format <= LAST_KERNEL_FORMAT && loadKernel('laz')
      ? kernelDecoder(chunk, layers, slice, coding, step)
      : lazPerfDecoder(layers ? thinned(chunk, layers, coding) : [chunk], slice, coding, step);
  const last = slice.skip + slice.count;
  for (let done = 0; done < last; done += step) {
    const count = Math.min(step, last - done);
    context.throwIfCancelled();
    // LAZ has no checksum, but a decoder that has gone astray seldom ends where its code does.
    const records = next(count, done + count === slice.records);
    if (done + count > slice.skip) use(records.subarray(Math.max(0, slice.skip - done) * recordBytes));
  }
}
