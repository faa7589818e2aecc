// Integers of any width, least significant bit first.

const LANES = memory.data(16, 16);

/** For the values that start at `bit`, one in each lane of type L: what `each` makes of the first bit of each. */
function lanes<L>(bit: u32, width: u32, each: (bit: u32) => u32): v128 {
  for (let at: usize = 0; at < 16; at += sizeof<L>(), bit += width) store<L>(LANES + at, each(bit));
  return v128.load(LANES);
}

const firstByte = (bit: u32): u32 => 0x80808000 | (bit >> 3);
const nextBytes = (bit: u32): u32 => 0x04030201 + 0x01010101 * (bit >> 3);
const shiftFactor = (bit: u32): u32 => 256 >> (bit & 7);

/** Vectors cannot shift each lane by its own count, but they can multiply it. */
function spread<L>(bytes: v128, first: v128, next: v128, factor: v128): v128 {
  const low = v128.shr<L>(i16x8.mul(i8x16.swizzle(bytes, first), factor), 8);
  return v128.or(low, v128.mul<L>(i8x16.swizzle(bytes, next), factor));
}

function largestLane<L>(values: v128): u32 {
  v128.store(LANES, values);
  let largest: u32 = 0;
  for (let at: usize = 0; at < 16; at += sizeof<L>()) largest = max<u32>(largest, load<L>(LANES + at));
  return largest;
}

// Eight values take `width` whole bytes, so each group of eight is laid out alike.

function unpackWords(from: usize, groups: u32, width: u32, minimum: i32, to: usize): u32 {
  const half = (4 * width) & 7;
  const firstA = lanes<u32>(0, width, firstByte);
  const nextA = lanes<u32>(0, width, nextBytes);
  const factorA = lanes<u32>(0, width, shiftFactor);
  const firstB = lanes<u32>(half, width, firstByte);
  const nextB = lanes<u32>(half, width, nextBytes);
  const factorB = lanes<u32>(half, width, shiftFactor);
  const mask = i32x4.splat(i32((u64(1) << width) - 1));
  const base = i32x4.splat(minimum);
  let largest = i32x4.splat(0);
  for (const end = to + groups * 32; to < end; from += width, to += 32) {
    const a = v128.and(inline.always(spread<u32>(v128.load(from), firstA, nextA, factorA)), mask);
    const b = v128.and(inline.always(spread<u32>(v128.load(from + (width >> 1)), firstB, nextB, factorB)), mask);
    largest = i32x4.max_u(largest, i32x4.max_u(a, b));
    v128.store(to, i32x4.add(a, base));
    v128.store(to, i32x4.add(b, base), 16);
  }
  return largestLane<u32>(largest);
}

function unpackShorts<T>(from: usize, groups: u32, width: u32, minimum: i32, to: usize): u32 {
  const first = lanes<u16>(0, width, firstByte);
  const next = lanes<u16>(0, width, nextBytes);
  const factor = lanes<u16>(0, width, shiftFactor);
  const mask = i16x8.splat(i16((u32(1) << width) - 1));
  const base = v128.splat<T>(minimum as T);
  let largest = i32x4.splat(0);
  for (const end = to + groups * 8 * sizeof<T>(); to < end; from += width, to += 8 * sizeof<T>()) {
    const values = v128.and(inline.always(spread<u16>(v128.load(from), first, next, factor)), mask);
    largest = i16x8.max_u(largest, values);
    if (sizeof<T>() === 2) v128.store(to, i16x8.add(values, base));
    else v128.store64_lane(to, i8x16.add(i8x16.narrow_i16x8_u(values, values), base), 0);
  }
  return largestLane<u16>(largest);
}

/** For values that fill their type, sixteen bytes at a time. */
function unpackWhole<T>(from: usize, bytes: usize, minimum: i32, to: usize): u32 {
  const base = v128.splat<T>(minimum as T);
  let largest = i32x4.splat(0);
  for (const end = to + bytes; to < end; from += 16, to += 16) {
    const values = v128.load(from);
    largest = v128.max<T>(largest, values);
    v128.store(to, v128.add<T>(values, base));
  }
  return largestLane<T>(largest);
}

function unpackAs<T>(from: usize, count: u32, width: u32, minimum: i32, to: usize): u32 {
  const most = count & ~15;
  let largest: u32;
  if (width === 8 * sizeof<T>()) largest = unpackWhole<T>(from, most * sizeof<T>(), minimum, to);
  else if (sizeof<T>() === 4) largest = unpackWords(from, most >> 3, width, minimum, to);
  else largest = unpackShorts<T>(from, most >> 3, width, minimum, to);
  for (let i = most; i < count; i++) {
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
