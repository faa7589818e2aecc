import { constants, inflateRawSync, inflateSync } from 'node:zlib';
import type { ByteSource } from '../../base/io/source.ts';
import { loadKernel, reserve, type Kernel } from '../../base/kernels/load.ts';
import { decompressionError } from './byte-stream.ts';
import { ZLIB_HEADER, zlibEnding } from './deflate.ts';
import { BAND_BYTES } from './pixels.ts';

interface InflateKernel extends Kernel {
  freeMemory(): number;
  inflate(source: number, length: number, target: number, capacity: number): number;
  adler32(source: number, length: number): number;
}

const SPARE_BYTES = 1024;
const ENDING_BYTES = zlibEnding(0).length;
/** An empty stored block, which brings a deflate stream to a byte boundary. */
const FLUSH_MARK = Uint8Array.of(0, 0, 0xff, 0xff);

/** The kernel's memory, as room for `length` compressed bytes and for what they give. */
function layOut(kernel: InflateKernel, length: number, capacity: number): { input: Uint8Array; output: Uint8Array } {
  const target = kernel.freeMemory() + 8 * Math.ceil(length / 8) + SPARE_BYTES;
  const buffer = reserve(kernel, target + capacity + SPARE_BYTES);
  return {
    input: new Uint8Array(buffer, kernel.freeMemory(), length),
    output: new Uint8Array(buffer, target, capacity),
  };
}

/** Undoes `deflate`. Null for blocks that are damaged, too large or not whole. The result holds until the next call. */
export function inflateBlocks(blocks: Uint8Array, capacity: number): Uint8Array | null {
  if (Buffer.compare(blocks.subarray(-FLUSH_MARK.length), FLUSH_MARK) !== 0) return null;
  const kernel = loadKernel<InflateKernel>('inflate');
  if (kernel) {
    const { input, output } = layOut(kernel, blocks.length, capacity);
    input.set(blocks);
    const length = kernel.inflate(input.byteOffset, input.length, output.byteOffset, capacity);
    if (length >= 0) return output.subarray(0, length);
  }
  try {
    return inflateRawSync(blocks, {
      finishFlush: constants.Z_SYNC_FLUSH,
      chunkSize: BAND_BYTES,
      maxOutputLength: capacity,
    });
  } catch {
    return null;
  }
}

/** Any zlib stream of about `size` bytes and at most `capacity`, in a new array. */
export function inflateWhole(stream: Uint8Array, size: number, capacity: number): Uint8Array {
  try {
    // An output buffer that fills to the brim makes zlib ask for another.
    return inflateSync(stream, { chunkSize: size + 64, maxOutputLength: capacity });
  } catch (error) {
    throw decompressionError(error);
  }
}

/** Inflates a stream in a file to at most `size` bytes, which hold until the next call. Fast for `zlibStream`'s. */
export function inflateAt(source: ByteSource, position: number, length: number, size: number): Uint8Array {
  const kernel = loadKernel<InflateKernel>('inflate');
  const blockBytes = length - ZLIB_HEADER.length - ENDING_BYTES;
  if (!kernel || blockBytes <= 0 || length > 2 * size + SPARE_BYTES)
    return inflateWhole(source.read(position, length), size, size);
  const { input, output } = layOut(kernel, length, size);
  source.readInto(input, position);
  if (kernel.inflate(input.byteOffset + ZLIB_HEADER.length, blockBytes, output.byteOffset, size) === size) {
    const ending = Uint8Array.from(zlibEnding(kernel.adler32(output.byteOffset, size)));
    if (Buffer.compare(input.subarray(-ENDING_BYTES), ending) === 0) return output;
  }
  return inflateWhole(input, size, size);
}
