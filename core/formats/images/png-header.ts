import { ScanfoldError } from '../../base/errors.ts';
import type { ByteSource } from '../../base/io/source.ts';
import { damagedImage, piecesOf } from './byte-stream.ts';
import { crc32 } from './checksums.ts';
import { greyPalette, shapeOf, type ImageShape, type PixelCoding } from './pixels.ts';
import { COLOR_TYPE, PNG_SIGNATURE } from './png-format.ts';

export interface PngInfo extends ImageShape, PixelCoding {
  format: 'png';
  interlaced: boolean;
}

export interface PngChunk {
  type: string;
  /** Of its data. */
  start: number;
  length: number;
}

const CODINGS: Record<number, { samples: number; depths: number[] } | undefined> = {
  [COLOR_TYPE.grey]: { samples: 1, depths: [1, 2, 4, 8, 16] },
  [COLOR_TYPE.rgb]: { samples: 3, depths: [8, 16] },
  [COLOR_TYPE.palette]: { samples: 1, depths: [1, 2, 4, 8] },
  [COLOR_TYPE.greyAlpha]: { samples: 2, depths: [8, 16] },
  [COLOR_TYPE.rgba]: { samples: 4, depths: [8, 16] },
};
const HEADER_BYTES = 13;
const MAX_PALETTE_BYTES = 3 * 256;

const wordAt = (source: ByteSource, position: number): number => Buffer.from(source.read(position, 4)).readUInt32BE();

export function* pngChunks(source: ByteSource): Generator<PngChunk> {
  for (let position = PNG_SIGNATURE.length; ;) {
    const head = Buffer.from(source.read(position, 8));
    const chunk = { type: head.toString('latin1', 4), start: position + 8, length: head.readUInt32BE() };
    if (chunk.type === 'IEND') return;
    yield chunk;
    position = chunk.start + chunk.length + 4;
  }
}

/** A chunk's data. Its CRC is verified before the last piece is yielded. */
export function* chunkPieces(source: ByteSource, { type, start, length }: PngChunk): Generator<Uint8Array> {
  const expected = wordAt(source, start + length);
  let crc = crc32(Buffer.from(type, 'latin1'));
  let done = 0;
  for (const piece of piecesOf(source, start, length)) {
    crc = crc32(piece, crc);
    done += piece.length;
    if (done === length && crc !== expected) throw damagedImage(`the chunk at byte ${start - 8} has a wrong checksum`);
    yield piece;
  }
}

export const chunkData = (source: ByteSource, chunk: PngChunk): Buffer =>
  Buffer.concat([...chunkPieces(source, chunk)]);

function readPalette(source: ByteSource): Uint8Array[] {
  for (const chunk of pngChunks(source)) {
    if (chunk.type !== 'PLTE' || chunk.length > MAX_PALETTE_BYTES) continue;
    const entries = chunkData(source, chunk);
    return [0, 1, 2].map((channel) => new Uint8Array(256).map((_, index) => entries[3 * index + channel]));
  }
  throw damagedImage('its palette is missing');
}

/** The entries of a palette that are not opaque, or the one colour that stands for nothing. */
function readTransparent(source: ByteSource, indexed: boolean, samples: number): number[][] {
  for (const chunk of pngChunks(source)) {
    if (chunk.type === 'IDAT') break;
    if (chunk.type !== 'tRNS' || (indexed ? chunk.length > 256 : chunk.length !== 2 * samples)) continue;
    const data = chunkData(source, chunk);
    if (indexed) return [...data].flatMap((opacity, index) => (opacity < 0xff ? [[index]] : []));
    return [Array.from({ length: samples }, (_, n) => data.readUInt16BE(2 * n))];
  }
  return [];
}

export function readPngInfo(source: ByteSource): PngInfo {
  const [first] = pngChunks(source);
  if (first?.type !== 'IHDR' || first.length !== HEADER_BYTES) throw damagedImage('its PNG header is missing');
  const header = chunkData(source, first);
  const [bits, colorType, compression, filtering, interlace] = header.subarray(8);
  const { samples = 0, depths = [] } = CODINGS[colorType] ?? {};
  if (!depths.includes(bits) || compression !== 0 || filtering !== 0 || interlace > 1) {
    throw new ScanfoldError('unsupported', `its PNG header names an unknown coding (${header.subarray(8).join(', ')})`);
  }
  const coding: PixelCoding = {
    bits,
    stored: bits === 16 ? 'uint16' : 'uint8',
    samples,
    bigEndian: true,
    alpha: samples % 2 === 0 ? samples - 1 : null,
    transparent: readTransparent(source, colorType === COLOR_TYPE.palette, samples),
    palette: colorType === COLOR_TYPE.palette ? readPalette(source) : bits < 8 ? greyPalette(1 << bits) : null,
  };
  const shape = shapeOf(header.readUInt32BE(0), header.readUInt32BE(4), coding, samples >= 3);
  return { format: 'png', ...shape, ...coding, interlaced: interlace === 1 };
}
