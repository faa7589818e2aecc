import { constants, deflateRawSync, deflateSync } from 'node:zlib';
import { loadKernel, reserve, type Kernel } from '../../base/kernels/load.ts';

interface DeflateKernel extends Kernel {
  freeMemory(): number;
  compressRuns(source: number, length: number, target: number, size: number): number;
  compressRows(source: number, length: number, target: number, stride: number, step: number): number;
  adler32(source: number, length: number): number;
}

/**
 * Where to look for repeats. Only in runs of one value of `size` bytes is fastest, and all that noisy measurements
 * offer. Between the pixels of PNG rows makes pictures about a tenth smaller.
 */
export type Repeats = { size: number } | { stride: number; step: number };

/** Deflate blocks that end on a whole byte, none of them marked as the last, so that such pieces can be joined. */
export interface Deflated {
  /** Holds until the next call on this thread. */
  blocks: Uint8Array;
  /** Of the bytes before compression. */
  adler: number;
}

export const ZLIB_HEADER = Uint8Array.of(0x78, 0x01);
const SPARE_BYTES = 1024;

/** What follows the last piece of a zlib stream: an empty last block, and the checksum. */
export const zlibEnding = (adler: number): number[] => [
  0x03,
  0x00,
  ...[24, 16, 8, 0].map((bit) => (adler >>> bit) & 0xff),
];

function plainDeflate(bytes: Uint8Array, repeats: Repeats): Deflated {
  const search = 'size' in repeats ? { strategy: constants.Z_RLE } : { level: 4 };
  // Node offers zlib's fast Adler-32 only as the end of a stream, so this makes one that stores without compressing.
  const stored = deflateSync(bytes, { level: 0, chunkSize: 2 * bytes.length + 64 });
  return {
    blocks: deflateRawSync(bytes, {
      ...search,
      finishFlush: constants.Z_SYNC_FLUSH,
      chunkSize: bytes.length + SPARE_BYTES,
    }),
    adler: stored.readUInt32BE(stored.length - 4),
  };
}

export function deflate(bytes: Uint8Array, repeats: Repeats): Deflated {
  const kernel = loadKernel<DeflateKernel>('deflate');
  if (!kernel) return plainDeflate(bytes, repeats);
  const { length } = bytes;
  const source = kernel.freeMemory();
  const target = source + length + SPARE_BYTES;
  const memory = new Uint8Array(reserve(kernel, target + 2 * length + SPARE_BYTES));
  memory.set(bytes, source);
  const written =
    'size' in repeats
      ? kernel.compressRuns(source, length, target, repeats.size)
      : kernel.compressRows(source, length, target, repeats.stride, repeats.step);
  return { blocks: memory.subarray(target, target + written), adler: kernel.adler32(source, length) >>> 0 };
}

/** A whole zlib stream, in a new array. */
export function zlibStream(bytes: Uint8Array, repeats: Repeats): Uint8Array {
  const { blocks, adler } = deflate(bytes, repeats);
  const ending = zlibEnding(adler);
  const stream = new Uint8Array(ZLIB_HEADER.length + blocks.length + ending.length);
  stream.set(ZLIB_HEADER);
  stream.set(blocks, ZLIB_HEADER.length);
  stream.set(ending, stream.length - ending.length);
  return stream;
}
