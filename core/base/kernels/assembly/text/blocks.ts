// Text is classed 64 bytes at a time into masks with a bit a byte, and may be read that far past its end.

export const LF: u8 = 0x0a;
export const CR: u8 = 0x0d;

/** Two counts that a call leaves for its caller. */
export const RESULTS = memory.data(8, 8);

export function results(): usize {
  return RESULTS;
}

function mask(a: v128, b: v128, c: v128, d: v128): u64 {
  const low = <u32>(i8x16.bitmask(a) | (i8x16.bitmask(b) << 16));
  const high = <u32>(i8x16.bitmask(c) | (i8x16.bitmask(d) << 16));
  return (<u64>low) | ((<u64>high) << 32);
}

/** Vectors that are loaded stay in registers, whereas V8 builds a constant anew at every use. */
const BYTES = memory.data<u8>([0x0a, 0x0d, 0x20, 0x77, 0x85]);

export function equal(at: usize, byte: u8): u64 {
  const wanted = i8x16.splat(byte);
  return mask(
    i8x16.eq(v128.load(at), wanted),
    i8x16.eq(v128.load(at, 16), wanted),
    i8x16.eq(v128.load(at, 32), wanted),
    i8x16.eq(v128.load(at, 48), wanted),
  );
}

function eitherLanes(bytes: v128, a: v128, b: v128): v128 {
  return v128.or(i8x16.eq(bytes, a), i8x16.eq(bytes, b));
}

export function lineEnds(at: usize): u64 {
  const lf = v128.load8_splat(BYTES);
  const cr = v128.load8_splat(BYTES, 1);
  return mask(
    eitherLanes(v128.load(at), lf, cr),
    eitherLanes(v128.load(at, 16), lf, cr),
    eitherLanes(v128.load(at, 32), lf, cr),
    eitherLanes(v128.load(at, 48), lf, cr),
  );
}

/** The sum takes tab to CR, and nothing else, to the five lowest signed values. */
function spaceLanes(bytes: v128, space: v128, shift: v128, limit: v128): v128 {
  return v128.or(i8x16.lt_s(i8x16.add(bytes, shift), limit), i8x16.eq(bytes, space));
}

export function spaces(at: usize): u64 {
  const space = v128.load8_splat(BYTES, 2);
  const shift = v128.load8_splat(BYTES, 3);
  const limit = v128.load8_splat(BYTES, 4);
  return mask(
    spaceLanes(v128.load(at), space, shift, limit),
    spaceLanes(v128.load(at, 16), space, shift, limit),
    spaceLanes(v128.load(at, 32), space, shift, limit),
    spaceLanes(v128.load(at, 48), space, shift, limit),
  );
}

/** The bytes of a block that lie before the end. */
export function bytesBefore(at: usize, end: usize): u64 {
  return end - at < 64 ? (u64(1) << u64(end - at)) - 1 : u64.MAX_VALUE;
}

/** The carry out of `a + b`, where `sum` includes a carry in and `b` has only bits of `a`. */
export function carry(a: u64, b: u64, sum: u64): u64 {
  return (b | (a & ~sum)) >> 63;
}
