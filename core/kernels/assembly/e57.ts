// The routines of core/formats/e57/routines.ts. Checked against plain-routines.ts.

const PAGE: usize = 1024;
const PAYLOAD: usize = 1020;
const CASTAGNOLI: u32 = 0x82f63b78;

/** Entry `256 k + b` is the CRC-32C of byte `b` followed by `k` zero bytes. */
const TABLE = memory.data(8 * 256 * 4, 16);
for (let entry: usize = 0; entry < 8 * 256; entry++) {
  let crc = entry < 256 ? u32(entry) : load<u32>(TABLE + 4 * (entry - 256));
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? CASTAGNOLI : 0);
  store<u32>(TABLE + 4 * entry, crc);
}

/**
 * The polynomial divides x^209 + x^144 + x^54 + x^39 + x^14 + 1, and so that of x^8 too. A byte can therefore be
 * removed by XOR into the bytes 65, 155, 170, 195 and 209 places on, which vectors do many times faster than tables.
 */
const REACH: usize = 209;
const FOLDED: usize = 800;
/** The removed bytes, with zeros before and after them. */
const REMOVED = memory.data(224 + 1024, 16) + 224;
const REMAINDER = memory.data(224, 16);

function folded(page: usize, at: usize): v128 {
  const back = REMOVED + at - REACH;
  const far = v128.xor(
    v128.xor(v128.load(back), v128.load(back, 14)),
    v128.xor(v128.load(back, 39), v128.load(back, 54)),
  );
  return v128.xor(v128.xor(v128.load(page + at), far), v128.load(back, 144));
}

/** The checksum of the four bytes of `word` with `zeros` zero bytes after them. */
function lookUp(word: u32, zeros: usize): u32 {
  const table = TABLE + 1024 * zeros;
  const low = load<u32>(table + 4 * (word & 255), 3072) ^ load<u32>(table + 4 * ((word >>> 8) & 255), 2048);
  return low ^ load<u32>(table + 4 * ((word >>> 16) & 255), 1024) ^ load<u32>(table + 4 * (word >>> 24));
}

/** In the byte order in which a page stores it. */
function checksum(page: usize): u32 {
  v128.store(REMOVED, v128.xor(v128.load(page), i32x4(-1, 0, 0, 0)));
  for (let at: usize = 16; at < FOLDED; at += 16) v128.store(REMOVED + at, inline.always(folded(page, at)));
  for (let at = FOLDED; at < PAYLOAD; at += 16) v128.store(REMAINDER + at - FOLDED, inline.always(folded(page, at)));
  let crc = lookUp(load<u32>(REMAINDER), 0);
  for (let at = REMAINDER + 4; at < REMAINDER + PAYLOAD - FOLDED; at += 8) {
    crc = inline.always(lookUp(load<u32>(at, 4), 0)) ^ inline.always(lookUp(crc ^ load<u32>(at), 4));
  }
  return bswap<u32>(~crc);
}

export function openPages(from: usize, pages: u32, to: usize): u32 {
  for (let page: u32 = 0; page < pages; page++, from += PAGE, to += PAYLOAD) {
    if (checksum(from) !== load<u32>(from + PAYLOAD)) return page;
    memory.copy(to, from, PAYLOAD);
  }
  return pages;
}

export function sealPages(from: usize, pages: u32, to: usize): void {
  for (let page: u32 = 0; page < pages; page++, from += PAYLOAD, to += PAGE) {
    memory.copy(to, from, PAYLOAD);
    store<u32>(to + PAYLOAD, checksum(from));
  }
}

const LANES = memory.data(16, 16);

/** For the four values that start at `bit`: what `each` makes of the first bit of each. */
function lanes(bit: u32, width: u32, each: (bit: u32) => u32): v128 {
  for (let lane: u32 = 0; lane < 4; lane++) store<u32>(LANES + 4 * lane, each(bit + lane * width));
  return v128.load(LANES);
}

const firstByte = (bit: u32): u32 => 0x80808000 | (bit >> 3);
const nextFourBytes = (bit: u32): u32 => 0x04030201 + 0x01010101 * (bit >> 3);
const shiftFactor = (bit: u32): u32 => 256 >> (bit & 7);

/** Vectors cannot shift each lane by its own count, but they can multiply it. */
function fourValues(bytes: v128, first: v128, next: v128, factor: v128): v128 {
  const low = i32x4.shr_u(i16x8.mul(i8x16.swizzle(bytes, first), factor), 8);
  return v128.or(low, i32x4.mul(i8x16.swizzle(bytes, next), factor));
}

/** Eight values take `width` whole bytes, so each group of eight is laid out alike. */
function unpackGroups<T>(from: usize, groups: u32, width: u32, minimum: i32, to: usize): u32 {
  const half = (4 * width) & 7;
  const firstA = lanes(0, width, firstByte);
  const nextA = lanes(0, width, nextFourBytes);
  const factorA = lanes(0, width, shiftFactor);
  const firstB = lanes(half, width, firstByte);
  const nextB = lanes(half, width, nextFourBytes);
  const factorB = lanes(half, width, shiftFactor);
  const mask = i32x4.splat(i32((u64(1) << width) - 1));
  const base = i32x4.splat(minimum);
  let largest = i32x4.splat(0);
  for (const end = to + groups * 8 * sizeof<T>(); to < end; from += width, to += 8 * sizeof<T>()) {
    const a = v128.and(inline.always(fourValues(v128.load(from), firstA, nextA, factorA)), mask);
    const b = v128.and(inline.always(fourValues(v128.load(from + (width >> 1)), firstB, nextB, factorB)), mask);
    largest = i32x4.max_u(largest, i32x4.max_u(a, b));
    if (sizeof<T>() === 4) {
      v128.store(to, i32x4.add(a, base));
      v128.store(to, i32x4.add(b, base), 16);
    } else if (sizeof<T>() === 2) {
      v128.store(to, i16x8.add(i16x8.narrow_i32x4_u(a, b), i16x8.splat(i16(minimum))));
    } else {
      const shorts = i16x8.narrow_i32x4_u(a, b);
      v128.store64_lane(to, i8x16.add(i8x16.narrow_i16x8_u(shorts, shorts), i8x16.splat(i8(minimum))), 0);
    }
  }
  v128.store(LANES, largest);
  return max(max(load<u32>(LANES), load<u32>(LANES, 4)), max(load<u32>(LANES, 8), load<u32>(LANES, 12)));
}

function unpackAs<T>(from: usize, count: u32, width: u32, minimum: i32, to: usize): u32 {
  let largest = unpackGroups<T>(from, count >> 3, width, minimum, to);
  for (let i = count & ~7; i < count; i++) {
    const bit = i * width;
    const value = u32((load<u64>(from + (bit >> 3)) >> (bit & 7)) & ((u64(1) << width) - 1));
    largest = max(largest, value);
    store<T>(to + i * sizeof<T>(), value + minimum);
  }
  return largest;
}

export function unpack(from: usize, count: u32, width: u32, minimum: i32, size: u32, to: usize): u32 {
  if (size === 1) return unpackAs<u8>(from, count, width, minimum, to);
  return size === 2 ? unpackAs<u16>(from, count, width, minimum, to) : unpackAs<u32>(from, count, width, minimum, to);
}

function packAs<T>(from: usize, count: u32, width: u32, minimum: i32, to: usize): void {
  const end = from + count * sizeof<T>();
  if (width === 8 * sizeof<T>()) {
    for (const base = v128.splat<T>(minimum as T); from + 16 <= end; from += 16, to += 16) {
      v128.store(to, v128.sub<T>(v128.load(from), base));
    }
  }
  const mask = u32((u64(1) << width) - 1);
  let waiting: u64 = 0;
  let bits: u32 = 0;
  for (; from < end; from += sizeof<T>()) {
    waiting |= u64((u32(load<T>(from)) - minimum) & mask) << bits;
    bits += width;
    store<u64>(to, waiting);
    to += bits >> 3;
    waiting >>= bits & ~7;
    bits &= 7;
  }
}

export function pack(from: usize, count: u32, width: u32, minimum: i32, size: u32, to: usize): void {
  if (size === 1) packAs<u8>(from, count, width, minimum, to);
  else if (size === 2) packAs<u16>(from, count, width, minimum, to);
  else packAs<u32>(from, count, width, minimum, to);
}
