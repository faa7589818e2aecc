// Counts lines and parses numbers. The plain versions are core/text/lines.ts and core/text/draft.ts.
// Text is classed 64 bytes at a time into masks with a bit a byte, and may be read that far past its end.

const LF: u8 = 0x0a;
const CR: u8 = 0x0d;
const MINUS: u32 = 0x2d;
const PLUS: u32 = 0x2b;
const ZERO: u32 = 0x30;
const EXACT_DECIMALS = 12;
const EXACT_POWERS = 22;
/** More digits could overflow 64 bits. */
const MAX_DIGITS = 19;

const POWERS = memory.data(8 * (EXACT_POWERS + 1), 8);
/** Two counts that a call leaves for its caller. */
const RESULTS = memory.data(8, 8);
/**
 * An entry for each place of a word's decimal point and of its end: the shuffle that moves its digits to the end of a
 * vector, then the divisor for a positive and for a negative number. Divisors are 0 where the short way is not exact.
 */
const SHAPE_BYTES = 32;
const SHAPE_SIDE = 32;
const SHAPES = memory.data(18 * SHAPE_SIDE * SHAPE_BYTES, 16);

function fillTables(): void {
  for (let n = 0, power: f64 = 1; n <= EXACT_POWERS; n++, power *= 10) store<f64>(POWERS + 8 * n, power);
  for (let point = 0; point < 16; point++) {
    for (let end = point; end < 16; end++) {
      const decimals = max(0, end - point - 1);
      const digits = point + decimals;
      if (digits === 0 || decimals > EXACT_DECIMALS) continue;
      const shape = SHAPES + (point * SHAPE_SIDE + end) * SHAPE_BYTES;
      for (let lane = 0; lane < 16; lane++) {
        const digit = lane - (16 - digits);
        store<u8>(shape + lane, digit < 0 ? 0x80 : digit < point ? digit : digit + 1);
      }
      store<f64>(shape, load<f64>(POWERS + 8 * decimals), 16);
      store<f64>(shape, -load<f64>(POWERS + 8 * decimals), 24);
    }
  }
}
fillTables();

export function results(): usize {
  return RESULTS;
}

function isSpace(byte: u32): bool {
  return <bool>((<u32>(byte === 0x20)) | (<u32>(byte - 0x09 < 5)));
}

function isPoint(byte: u32): bool {
  return (byte | 2) === 0x2e;
}

function mask(a: v128, b: v128, c: v128, d: v128): u64 {
  const low = <u32>(i8x16.bitmask(a) | (i8x16.bitmask(b) << 16));
  const high = <u32>(i8x16.bitmask(c) | (i8x16.bitmask(d) << 16));
  return (<u64>low) | ((<u64>high) << 32);
}

function equal(at: usize, byte: u8): u64 {
  const wanted = i8x16.splat(byte);
  return mask(
    i8x16.eq(v128.load(at), wanted),
    i8x16.eq(v128.load(at, 16), wanted),
    i8x16.eq(v128.load(at, 32), wanted),
    i8x16.eq(v128.load(at, 48), wanted),
  );
}

function spaceLanes(bytes: v128): v128 {
  // The sum takes tab to CR, and nothing else, to the five lowest signed values.
  const isControl = i8x16.lt_s(i8x16.add(bytes, i8x16.splat(0x77)), i8x16.splat(-123));
  return v128.or(isControl, i8x16.eq(bytes, i8x16.splat(0x20)));
}

function spaces(at: usize): u64 {
  return mask(
    spaceLanes(v128.load(at)),
    spaceLanes(v128.load(at, 16)),
    spaceLanes(v128.load(at, 32)),
    spaceLanes(v128.load(at, 48)),
  );
}

/** The bytes of a block that lie before the end. */
function bytesBefore(at: usize, end: usize): u64 {
  return end - at < 64 ? (u64(1) << u64(end - at)) - 1 : u64.MAX_VALUE;
}

/** The carry out of `a + b`, where `sum` includes a carry in and `b` has only bits of `a`. */
function carry(a: u64, b: u64, sum: u64): u64 {
  return (b | (a & ~sum)) >> 63;
}

/** Leaves the numbers of rows and of line ends. */
export function count(start: usize, end: usize): void {
  let rows: u64 = 0;
  let lineEnds: u64 = 0;
  let afterCr: u64 = 0;
  let inRow: u64 = 0;
  for (let at = start; at <= end; at += 64) {
    const within = bytesBefore(at, end);
    const cr = equal(at, CR) & within;
    const lf = equal(at, LF) & within;
    lineEnds += popcnt(cr | (lf & ~((cr << 1) | afterCr)));
    afterCr = cr >> 63;
    // Adding a line's words to the run of ones that is the line carries into its end, unless it is blank.
    const lines = ~(cr | lf) & within;
    const words = ~spaces(at) & within;
    const sum = lines + words + inRow;
    rows += popcnt(sum & ~lines);
    inRow = carry(lines, words, sum);
  }
  store<u32>(RESULTS, <u32>rows);
  store<u32>(RESULTS, <u32>lineEnds, 4);
}

/** The upper half of a double's digits, so that products of halves are exact. */
function upperHalf(value: f64): f64 {
  const spread = value * 134217729.0;
  return spread - (spread - value);
}

/** The quotient of up to 64 bits, corrected by its exact remainder. NaN where it is too near a tie to be sure. */
function divideLong(digits: u64, divisor: f64): f64 {
  const high = <f64>digits;
  const low = <f64>(<i64>(digits - <u64>high));
  const quotient = high / divisor;
  const q = upperHalf(quotient);
  const d = upperHalf(divisor);
  const product = quotient * divisor;
  const error = q * d - product + q * (divisor - d) + (quotient - q) * d + (quotient - q) * (divisor - d);
  const correction = (high - product - error + low) / divisor;
  const value = quotient + correction * (1 + 1e-9);
  return value === quotient + correction * (1 - 1e-9) ? value : NaN;
}

/** A word with an exponent, a plus sign or many digits. NaN where only the caller can be sure of its value. */
function parseLong(start: usize): f64 {
  let at = start;
  const sign = <u32>load<u8>(at);
  if (sign === MINUS || sign === PLUS) at++;
  let digits: u64 = 0;
  let significant = 0;
  let power = 0;
  let pointed = false;
  const first = at;
  for (; ; at++) {
    const digit = <u32>load<u8>(at) - ZERO;
    if (digit < 10) {
      digits = digits * 10 + digit;
      if (significant > 0 || digit > 0) significant++;
      if (pointed) power--;
    } else if (!pointed && isPoint(load<u8>(at))) pointed = true;
    else break;
  }
  if (at - first === <usize>pointed || significant > MAX_DIGITS) return NaN;
  if ((load<u8>(at) | 0x20) === 0x65) {
    const exponentSign = <u32>load<u8>(++at);
    if (exponentSign === MINUS || exponentSign === PLUS) at++;
    let exponent = 0;
    const from = at;
    while (<u32>load<u8>(at) - ZERO < 10) exponent = exponent * 10 + (<u32>load<u8>(at++) - ZERO);
    if (at === from || at - from > 4) return NaN;
    power += exponentSign === MINUS ? -exponent : exponent;
  }
  if (!isSpace(load<u8>(at)) || abs(power) > EXACT_POWERS) return NaN;

  const scale = load<f64>(POWERS + 8 * abs(power));
  let value: f64 = NaN;
  if (digits >> 53 === 0) value = power < 0 ? <f64>digits / scale : <f64>digits * scale;
  else if (power <= 0) value = divideLong(digits, scale);
  // Halfway between two floats, the digits must decide which way a float32 rounds.
  if ((reinterpret<u64>(value) & 0x1fffffff) === 0x10000000) return NaN;
  return sign === MINUS ? -value : value;
}

/** The number that sixteen digits spell, by adding pairs, then fours, then eights. */
function valueOf(digits: v128): f64 {
  const pairs = i16x8.shr_u(i16x8.mul(digits, i16x8.splat(2561)), 8);
  const fours = i32x4.dot_i16x8_s(pairs, i32x4.splat(0x10064));
  const eights = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_s(fours, fours), i32x4.splat(0x12710));
  const both = i64x2.extract_lane(eights, 0);
  return <f64>((both & 0xffffffff) * 100000000 + (both >>> 32));
}

/**
 * Writes a double for each word to `values`, the number of words in each row to `widths`, and an index and an offset
 * for each word that it leaves to the caller to `deferred`. Leaves the numbers of values and rows; returns that of pairs.
 */
export function parse(start: usize, end: usize, values: usize, widths: usize, deferred: usize): u32 {
  const afterEnd = load<u8>(end);
  store<u8>(end, LF);
  let nextValue = values;
  let nextWidth = widths;
  let nextPair = deferred;
  let rowStart: u32 = 0;
  let inWord: u64 = 0;
  let inRow: u64 = 0;
  for (let at = start; at <= end; at += 64) {
    const within = bytesBefore(at, end);
    const lines = ~(equal(at, CR) | equal(at, LF)) & within;
    const words = ~spaces(at) & within;
    let starts = words & ~((words << 1) | inWord);
    inWord = words >> 63;
    const sum = lines + words + inRow;
    inRow = carry(lines, words, sum);

    for (let rowEnds = sum & ~lines; rowEnds !== 0; rowEnds &= rowEnds - 1) {
      const rowEnd = <u32>((nextValue - values) >> 3) + <u32>popcnt(starts & (rowEnds ^ (rowEnds - 1)));
      store<u32>(nextWidth, rowEnd - rowStart);
      nextWidth += 4;
      rowStart = rowEnd;
    }

    for (; starts !== 0; starts &= starts - 1) {
      const word = at + <usize>ctz(starts);
      const negative = <usize>(<u32>load<u8>(word) === MINUS);
      const first = word + negative;
      const digits = i8x16.sub(v128.load(first), i8x16.splat(<u8>ZERO));
      const others = i8x16.bitmask(i8x16.add_sat_u(digits, i8x16.splat(0x76))) | 0x30000;
      const point = ctz(others);
      const length = ctz(others & (others - <i32>isPoint(load<u8>(first + point))));
      const shape = SHAPES + (point * SHAPE_SIDE + length) * SHAPE_BYTES;
      const divisor = load<f64>(shape + 8 * negative, 16);
      if (divisor !== 0 && isSpace(load<u8>(first + length))) {
        store<f64>(nextValue, valueOf(i8x16.swizzle(digits, v128.load(shape))) / divisor);
      } else {
        const value = parseLong(word);
        store<f64>(nextValue, value);
        if (isNaN(value)) {
          store<u32>(nextPair, <u32>((nextValue - values) >> 3));
          store<u32>(nextPair, <u32>(word - start), 4);
          nextPair += 8;
        }
      }
      nextValue += 8;
    }
  }
  store<u8>(end, afterEnd);
  store<u32>(RESULTS, <u32>((nextValue - values) >> 3));
  store<u32>(RESULTS, <u32>((nextWidth - widths) >> 2), 4);
  return <u32>((nextPair - deferred) >> 3);
}
