import { dataHeaderBytes, PACKET_PREFIX_BYTES, PAGE_BYTES, PAYLOAD_BYTES, viewOf } from './layout.ts';
import { holdsData, packetLength, sliceLength } from './packet-header.ts';
import type { Routines } from './routines.ts';

const CASTAGNOLI = 0x82f63b78;

/** Entry `256 k + b` is the CRC-32C of byte `b` followed by `k` zero bytes. */
function checksumTable(): Int32Array {
  const table = new Int32Array(4 * 256);
  for (let entry = 0; entry < table.length; entry++) {
    let crc = entry < 256 ? entry : table[entry - 256];
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? CASTAGNOLI : 0);
    table[entry] = crc;
  }
  return table;
}

/** Up to 32 bits, least significant first, starting `bit` bits after byte `from`. */
export function bitsAt(view: DataView, from: number, bit: number, width: number): number {
  if (width === 0) return 0;
  const at = from + (bit >>> 3);
  const shift = bit & 7;
  const word = (view.getInt32(at, true) >>> shift) | ((view.getUint8(at + 4) << 24) << (8 - shift));
  return (word << (32 - width)) >>> (32 - width);
}

/** Appends the low `width` bits of `value`, up to 32, and clears the bits that follow. */
export function putBits(view: DataView, to: number, bit: number, width: number, value: number): void {
  if (width === 0) return;
  const at = to + (bit >>> 3);
  const shift = bit & 7;
  const bits = (value << (32 - width)) >>> (32 - width);
  view.setInt32(at, (view.getUint8(at) & ((1 << shift) - 1)) | (bits << shift), true);
  view.setUint8(at + 4, (bits >>> 24) >>> (8 - shift));
}

function takePacket(bytes: Uint8Array, packet: Uint8Array, offset: number, table: Float64Array): void {
  let from = packet.byteOffset + dataHeaderBytes(table.length / 4);
  for (let at = 0; at < table.length; at += 4) {
    const [first, skip, to, missing] = table.subarray(at, at + 4);
    const slice = sliceLength(packet, at / 4);
    const count = Math.min(slice - skip, missing);
    if (first <= offset && count > 0) {
      bytes.copyWithin(to, from + skip, from + skip + count);
      table.set([0, to + count, missing - count], at + 1);
    }
    from += slice;
  }
}

export function plainRoutines(bytes: Uint8Array): Routines {
  const view = viewOf(bytes);
  const table = checksumTable();
  const checksum = (start: number): number => {
    let crc = -1;
    for (let at = start; at < start + PAYLOAD_BYTES; at += 4) {
      crc ^= view.getInt32(at, true);
      const low = table[768 + (crc & 255)] ^ table[512 + ((crc >>> 8) & 255)];
      crc = low ^ table[256 + ((crc >>> 16) & 255)] ^ table[crc >>> 24];
    }
    return ~crc;
  };
  const values = (at: number, count: number, size: number): Uint8Array | Uint16Array | Uint32Array =>
    new (size === 1 ? Uint8Array : size === 2 ? Uint16Array : Uint32Array)(bytes.buffer as ArrayBuffer, at, count);
  return {
    openPages(from, pages, to) {
      for (let page = 0, at = from; page < pages; page++, at += PAGE_BYTES) {
        if (checksum(at) !== view.getInt32(at + PAYLOAD_BYTES)) return page;
        bytes.copyWithin(to + page * PAYLOAD_BYTES, at, at + PAYLOAD_BYTES);
      }
      return pages;
    },
    checksumPages(from, pages, to) {
      for (let page = 0, at = to; page < pages; page++, at += PAGE_BYTES) {
        bytes.copyWithin(at, from + page * PAYLOAD_BYTES, from + (page + 1) * PAYLOAD_BYTES);
        view.setInt32(at + PAYLOAD_BYTES, checksum(at));
      }
    },
    takePackets(from, length, offset, streams, tableAt) {
      let done = 0;
      while (done + PACKET_PREFIX_BYTES <= length) {
        const packet = bytes.subarray(from + done);
        if (done + packetLength(packet) > length) break;
        if (holdsData(packet))
          takePacket(bytes, packet, offset + done, new Float64Array(bytes.buffer, tableAt, 4 * streams));
        done += packetLength(packet);
      }
      return done;
    },
    unpack(from, count, width, minimum, size, to) {
      const column = values(to, count, size);
      let largest = 0;
      for (let i = 0; i < count; i++) {
        const value = bitsAt(view, from, i * width, width);
        if (value > largest) largest = value;
        column[i] = value + minimum;
      }
      return largest;
    },
    pack(from, count, width, minimum, size, to) {
      const column = values(from, count, size);
      for (let i = 0; i < count; i++) putBits(view, to, i * width, width, column[i] - minimum);
    },
  };
}
