import type { Chunk } from './laz-chunk-table.ts';
import { WRITTEN_VERSION } from './laz-compression.ts';
import { beginCoding, closedLayer, layerSpans, lazKernel, MAX_POINT_CODE, type Coding } from './laz-kernel.ts';

/** Consecutive chunks of a LAZ file. */
export interface Compressed {
  bytes: Uint8Array;
  chunks: Omit<Chunk, 'at'>[];
}

/** About as many as other writers take. Fewer would give the models less time to learn. */
const CHUNK_RECORDS = 2 ** 16;
const MAX_CHUNK_BYTES = 4 << 20;
/** Readers expect the layers of x and y, and of z, even where nothing changes. */
const FIXED_LAYERS = 2;
/** Beside a piece of the kernel's memory, for what is touched in whole words. */
const MARGIN = 16;

function chunkOf(records: Uint8Array, coding: Coding): Buffer {
  const kernel = lazKernel();
  const { recordBytes } = coding;
  const [count, spans] = [records.length / recordBytes, layerSpans(coding)];
  const rooms = spans.map(([from, to]) => MARGIN + count * (to - from === 1 ? 2 : MAX_POINT_CODE));
  const held = records.length + recordBytes + MARGIN;
  const { start, memory } = beginCoding('encode', coding, held + rooms.reduce((sum, room) => sum + room));
  const mask = start + records.length;
  memory.set(records, start);
  kernel.findVarying(start, count, mask);
  let end = start + held;
  const tops = spans.map(([from, to], n) =>
    n < FIXED_LAYERS || memory.subarray(mask + from, mask + to).some(Boolean) ? (end += rooms[n]) : 0,
  );
  tops.forEach((top, n) => kernel.openLayer(n, top));
  kernel.startFrom(start);
  kernel.code(start + recordBytes, count - 1);
  const layers = tops.map((top, n) => (top ? closedLayer(memory, n, top) : new Uint8Array()));
  const counts = Uint32Array.of(count, ...layers.map(({ length }) => length));
  return Buffer.concat([records.subarray(0, recordBytes), new Uint8Array(counts.buffer), ...layers]);
}

/** Records of point format 6, 7 or 8, in chunks of about equal size. */
export function compressRecords(records: Uint8Array, format: number, recordBytes: number): Compressed {
  const count = records.length / recordBytes;
  const most = Math.min(CHUNK_RECORDS, Math.floor(MAX_CHUNK_BYTES / recordBytes));
  const size = Math.ceil(count / Math.ceil(count / most));
  const [pieces, chunks]: [Buffer[], Compressed['chunks']] = [[], []];
  for (let first = 0; first < count; first += size) {
    const some = records.subarray(first * recordBytes, (first + size) * recordBytes);
    const piece = chunkOf(some, { format, recordBytes, version: WRITTEN_VERSION });
    pieces.push(piece);
    chunks.push({ records: some.length / recordBytes, bytes: piece.length });
  }
  return { bytes: Buffer.concat(pieces), chunks };
}
