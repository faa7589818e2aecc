import zlib from 'node:zlib';

const ADLER_MODULUS = 65521;
const CRC_POLYNOMIAL = 0xedb88320;

let crcTable: Int32Array | undefined;

export function plainCrc32(bytes: Uint8Array, previous = 0): number {
  const table = (crcTable ??= Int32Array.from({ length: 256 }, (_, entry) => {
    for (let bit = 0; bit < 8; bit++) entry = (entry >>> 1) ^ (entry & 1 ? CRC_POLYNOMIAL : 0);
    return entry;
  }));
  let crc = ~previous;
  for (let i = 0; i < bytes.length; i++) crc = table[(crc ^ bytes[i]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}

/** The CRC of PNG and zip. `previous` is that of the bytes before these. Node exposes zlib's own from version 20.15. */
export function crc32(bytes: Uint8Array, previous = 0): number {
  return bytes.length > 0 && typeof zlib.crc32 === 'function'
    ? zlib.crc32(bytes, previous)
    : plainCrc32(bytes, previous);
}

/** The Adler-32 of two runs of bytes, one after the other, from that of each. */
export function joinAdler32(first: number, second: number, secondLength: number): number {
  const carried = (first & 0xffff) + ADLER_MODULUS - 1;
  const low = (carried + (second & 0xffff)) % ADLER_MODULUS;
  const high = ((first >>> 16) + (second >>> 16) + (secondLength % ADLER_MODULUS) * carried) % ADLER_MODULUS;
  return high * 0x10000 + low;
}
