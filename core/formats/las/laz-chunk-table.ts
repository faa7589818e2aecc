// The table at the end of a LAZ file's points, which says where each chunk lies.
import { ScanfoldError } from '../../base/errors.ts';
import type { ByteSource } from '../../base/io/source.ts';
import { beginCoding, closedLayer, lazKernel } from './laz-kernel.ts';
import { bytesAt, damaged, type StoredHeader } from './read-header.ts';

export interface Chunk {
  at: number;
  bytes: number;
  records: number;
}

export const VARIABLE_CHUNKS = 2 ** 32 - 1;
const MAX_CHUNKS = 2 ** 22;
/** Two numbers of 32 bits cannot take more in the table. */
const MAX_ENTRY_BYTES = 16;
/** Any will do. */
const TABLE_CODING = { format: 6, recordBytes: 30, version: 3 };

/** Every chunk, each with `chunkRecords` unless the table counts them. */
export function readChunkTable(source: ByteSource, header: StoredHeader, chunkRecords: number): Chunk[] {
  const pointerAt = (position: number): number => Number(bytesAt(source, position, 8).readBigInt64LE());
  const first = header.start + 8;
  // A writer that cannot seek puts the table's position at the very end.
  const position = pointerAt(header.start) === -1 ? pointerAt(source.size - 8) : pointerAt(header.start);
  if (position < first) throw damaged('it has no table of chunks; the program that wrote it may have been stopped');
  if (position + 8 > source.size)
    throw damaged(`the file is cut short: its table of chunks is at byte ${position} of ${source.size}`);
  const head = bytesAt(source, position, 8);
  const count = head.readUInt32LE(4);
  if (head.readUInt32LE(0) !== 0 || count > position - first)
    throw damaged(`there is no table of chunks at byte ${position}, where it is said to be`);
  if (count > MAX_CHUNKS) throw new ScanfoldError('limit', `${count} chunks are over the limit of ${MAX_CHUNKS}`);
  if (count === 0) return [];

  const length = Math.min(source.size - position - 8, MAX_ENTRY_BYTES * (count + 1));
  const kernel = lazKernel();
  const { start, memory } = beginCoding('decode', TABLE_CODING, 2 * MAX_ENTRY_BYTES + length);
  const bottom = start + 2 * MAX_ENTRY_BYTES;
  memory.set(bytesAt(source, position + 8, length), bottom);
  memory.subarray(bottom, bottom + length).reverse();
  kernel.openLayer(0, bottom + length);
  const chunks: Chunk[] = [];
  for (let at = first, bytes = 0, records = 0; chunks.length < count; at += bytes) {
    records = chunkRecords === VARIABLE_CHUNKS ? kernel.codeTableNumber(0, records, 0) >>> 0 : chunkRecords;
    bytes = kernel.codeTableNumber(1, bytes, 0) >>> 0;
    if (kernel.reached(0) < bottom) throw damaged('the file is cut short within its table of chunks');
    if (at + bytes > position) throw damaged(`chunk ${chunks.length} runs into the table of chunks, which is damaged`);
    chunks.push({ at, bytes, records });
  }
  return chunks;
}

/** The table for chunks of varying numbers of records. */
export function chunkTableBytes(chunks: readonly Omit<Chunk, 'at'>[]): Buffer {
  const head = Buffer.alloc(8);
  head.writeUInt32LE(chunks.length, 4);
  if (chunks.length === 0) return head;
  const kernel = lazKernel();
  const room = MAX_ENTRY_BYTES * (chunks.length + 1);
  const { start, memory } = beginCoding('encode', TABLE_CODING, room);
  kernel.openLayer(0, start + room);
  for (const [n, { records, bytes }] of chunks.entries()) {
    kernel.codeTableNumber(0, chunks[n - 1]?.records ?? 0, records);
    kernel.codeTableNumber(1, chunks[n - 1]?.bytes ?? 0, bytes);
  }
  return Buffer.concat([head, closedLayer(memory, 0, start + room)]);
}
