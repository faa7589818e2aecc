// Every method streams, because some programs store a whole image as one strip.
import zlib from 'node:zlib';
import { ScanfoldError } from '../../base/errors.ts';
import type { ByteSource } from '../../base/io/source.ts';
import { damagedImage, decompressed, piecesOf, type Pieces } from './byte-stream.ts';
import { inflateWhole } from './inflate.ts';
import { BAND_BYTES } from './pixels.ts';
import { COMPRESSION } from './tiff-format.ts';

const LZW_CLEAR = 256;
const LZW_END = 257;
const LZW_CODES = 4096;
const PIECE_BYTES = 1 << 16;
/** Deflated blocks up to this size are decoded in one call, which costs far less than a stream. */
const MAX_WHOLE_BLOCK = 4 * BAND_BYTES;

/** Each entry of the dictionary is an earlier entry and one more byte. */
function* unpackLzw(pieces: Iterable<Uint8Array>): Generator<Uint8Array> {
  const prefixes = new Uint16Array(LZW_CODES);
  const lastBytes = new Uint8Array(LZW_CODES).map((_, code) => code);
  const firstBytes = lastBytes.slice();
  const lengths = new Uint16Array(LZW_CODES).fill(1);
  let output = new Uint8Array(PIECE_BYTES + LZW_CODES);
  let [filled, bits, bitCount, width, next, previous] = [0, 0, 0, 9, LZW_END + 1, -1];
  reading: for (const piece of pieces) {
    for (let i = 0; i < piece.length; i++) {
      bits = (bits << 8) | piece[i];
      bitCount += 8;
      if (bitCount < width) continue;
      bitCount -= width;
      const code = (bits >> bitCount) & ((1 << width) - 1);
      if (code === LZW_END) break reading;
      if (code === LZW_CLEAR) {
        [width, next, previous] = [9, LZW_END + 1, -1];
        continue;
      }
      if (code > (previous < 0 ? LZW_END : next)) throw damagedImage('its LZW-compressed pixels are damaged');
      if (previous >= 0 && next < LZW_CODES) {
        prefixes[next] = previous;
        firstBytes[next] = firstBytes[previous];
        lastBytes[next] = firstBytes[code];
        lengths[next++] = lengths[previous] + 1;
        // TIFF widens its codes one entry before it must.
        if (next === (1 << width) - 1 && width < 12) width++;
      }
      previous = code;
      for (let at = filled + lengths[code] - 1, entry = code; at >= filled; at--, entry = prefixes[entry]) {
        output[at] = lastBytes[entry];
      }
      filled += lengths[code];
      if (filled < PIECE_BYTES) continue;
      yield output.subarray(0, filled);
      [output, filled] = [new Uint8Array(output.length), 0];
    }
  }
  yield output.subarray(0, filled);
}

function* unpackPackBits(pieces: Iterable<Uint8Array>): Generator<Uint8Array> {
  let output = new Uint8Array(PIECE_BYTES + 128);
  let [filled, literals, repeats] = [0, 0, 0];
  for (const piece of pieces) {
    for (let i = 0; i < piece.length; i++) {
      const byte = piece[i];
      if (literals > 0) {
        output[filled++] = byte;
        literals--;
      } else if (repeats > 0) {
        for (; repeats > 0; repeats--) output[filled++] = byte;
      } else if (byte < 128) literals = byte + 1;
      else if (byte > 128) repeats = 257 - byte;
      if (filled < PIECE_BYTES) continue;
      yield output.subarray(0, filled);
      [output, filled] = [new Uint8Array(output.length), 0];
    }
  }
  yield output.subarray(0, filled);
}

const inflate = (pieces: Pieces): Pieces => decompressed(pieces, zlib.createInflate({ chunkSize: PIECE_BYTES }));

const METHODS: Record<number, ((pieces: Iterable<Uint8Array>) => Pieces) | undefined> = {
  [COMPRESSION.none]: (pieces) => pieces,
  [COMPRESSION.lzw]: unpackLzw,
  [COMPRESSION.packBits]: unpackPackBits,
  [COMPRESSION.deflate]: inflate,
  [COMPRESSION.oldDeflate]: inflate,
  // Node has Zstandard from version 22.15.
  ...('createZstdDecompress' in zlib && {
    [COMPRESSION.zstd]: (pieces: Pieces) => decompressed(pieces, zlib.createZstdDecompress()),
  }),
};

// prettier-ignore
const OTHER_METHODS: Record<number, string | undefined> = {
  2: 'fax', 3: 'fax', 4: 'fax', 6: 'JPEG', 7: 'JPEG', 34712: 'JPEG 2000', 34887: 'LERC', 34925: 'LZMA',
  50000: 'Zstandard', 50001: 'WebP', 50002: 'JPEG XL',
};

function methodOf(compression: number): (pieces: Iterable<Uint8Array>) => Pieces {
  const method = METHODS[compression];
  if (method) return method;
  const name = OTHER_METHODS[compression] ?? `method ${compression}`;
  throw new ScanfoldError('unsupported', `it is compressed with ${name}; save it with Deflate (ZIP), LZW or none`);
}

export const checkCompression = (compression: number): void => void methodOf(compression);

/** A tile or strip: `count` bytes in the file that stand for at most `size`. */
export interface StoredBlock {
  compression: number;
  offset: number;
  count: number;
  size: number;
}

function* zeros(size: number): Generator<Uint8Array> {
  for (let done = 0; done < size; done += PIECE_BYTES) yield new Uint8Array(PIECE_BYTES);
}

export function blockPieces(source: ByteSource, { compression, offset, count, size }: StoredBlock): Pieces {
  // GDAL can leave out a block of zeros.
  if (offset === 0 && count === 0) return zeros(size);
  const method = methodOf(compression);
  if (method !== inflate || Math.max(size, count) > MAX_WHOLE_BLOCK) return method(piecesOf(source, offset, count));
  // The last strip may be padded beyond the image.
  return [inflateWhole(source.read(offset, count), size, MAX_WHOLE_BLOCK)];
}
