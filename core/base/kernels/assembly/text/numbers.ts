// From words to doubles.

const MINUS: u32 = 0x2d;
const PLUS: u32 = 0x2b;
const ZERO: u32 = 0x30;
const EXACT_DECIMALS = 12;
const EXACT_POWERS = 22;
/** More digits could overflow 64 bits. */
const MAX_DIGITS = 19;

export const POWERS = memory.data(8 * (EXACT_POWERS + 1), 8);
/**
 * An entry for each length of a word, place of its decimal point and sign: the shuffle that moves its digits to the end
 * of a vector, then what to divide them by. That is NaN where one division is not exact, or the word has no digit.
 */
const SHAPE_BYTES = 32;
const LONGEST_SHAPE = 16;
const LENGTH_SHIFT = 11;
const SHAPES = memory.data((LONGEST_SHAPE + 1) << LENGTH_SHIFT, 16);

/** Words are found and then parsed in batches, each in a loop of its own. A block may add 32 to a full batch. */
export const BATCH_WORDS: u32 = 256;
export const STARTS = memory.data(4 * (BATCH_WORDS + 40), 4);
export const ENDS = memory.data(4 * (BATCH_WORDS + 40), 4);

/** The offset in SHAPES for each listed word. */
const CHOSEN = memory.data(4 * (BATCH_WORDS + 40), 16);

/** Vectors that are loaded stay in registers, whereas V8 builds a constant anew at every use. */
export const LANES = memory.data<u32>([0x30303030, 0x0a010a01, 0x00010064, 0x00012710, 0x76767676]);
/** With the first of these set, a byte is the second if it is a leading minus or a later point or comma. */
const SIGNS = memory.data<u32>(
  [0x02020200, 0x02020202, 0x02020202, 0x02020202, 0x2e2e2e2d, 0x2e2e2e2e, 0x2e2e2e2e, 0x2e2e2e2e],
  16,
);

function shapeOffset(length: u32, point: u32, negative: u32): usize {
  return (length << LENGTH_SHIFT) + (point * 2 + negative) * SHAPE_BYTES;
}

/** A point that lies past the word's end is the next word's. */
function fillShape(length: i32, found: i32, negative: i32): void {
  const shape = SHAPES + shapeOffset(length, found, negative);
  const point = min(found, length);
  const decimals = max(0, length - point - 1);
  const digits = point - negative + decimals;
  for (let lane = 0; lane < 16; lane++) {
    const from = negative + lane - (16 - digits);
    store<u8>(shape + lane, from < negative ? 0x80 : from < point ? from : from + 1);
  }
  const isExact = digits > 0 && decimals <= EXACT_DECIMALS && length < LONGEST_SHAPE;
  store<f64>(shape, isExact ? load<f64>(POWERS + 8 * decimals) * (1 - 2 * negative) : NaN, 16);
}

function fillTables(): void {
  for (let n = 0, power: f64 = 1; n <= EXACT_POWERS; n++, power *= 10) store<f64>(POWERS + 8 * n, power);
  for (let length = 0; length <= LONGEST_SHAPE; length++) {
    for (let point = 1; point <= LONGEST_SHAPE; point++) {
      fillShape(length, point, 0);
      fillShape(length, point, 1);
    }
  }
}
fillTables();

export function isSpace(byte: u32): bool {
  return <bool>((<u32>(byte === 0x20)) | (<u32>(byte - 0x09 < 5)));
}

function isPoint(byte: u32): bool {
  return (byte | 2) === 0x2e;
}

/** The address of a word's entry in SHAPES, or 0 unless it is a plain decimal that one division gives exactly. */
export function shapeOfWord(start: usize, length: i32): usize {
  if (length >= LONGEST_SHAPE) return 0;
  const negative = <i32>(load<u8>(start) === MINUS);
  let point = LONGEST_SHAPE;
  for (let at = negative; at < length; at++) {
    const byte = <u32>load<u8>(start + at);
    if (byte - ZERO < 10) continue;
    if (at === 0 || point < LONGEST_SHAPE || !isPoint(byte)) return 0;
    point = at;
  }
  const shape = SHAPES + shapeOffset(length, point, negative);
  return isNaN(load<f64>(shape, 16)) ? 0 : shape;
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
export function parseLong(start: usize): f64 {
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

function chooseShape(at: usize, ignored: v128, signs: v128): void {
  const found = i8x16.bitmask(i8x16.eq(v128.or(v128.load(load<usize>(at, STARTS)), ignored), signs));
  store<usize>(
    at,
    load<usize>(at, CHOSEN) + shapeOffset(0, ctz((found & ~1) | (1 << LONGEST_SHAPE)), found & 1),
    CHOSEN,
  );
}

/** Apart from the parsing, because two short chains of steps overlap better in the processor than one long one. */
function chooseShapes(count: u32): void {
  const ignored = v128.load(SIGNS);
  const signs = v128.load(SIGNS, 16);
  const longest = i32x4.splat(LONGEST_SHAPE);
  for (let at: usize = 0; at < 4 * count; at += 16) {
    const lengths = i32x4.min_u(i32x4.sub(v128.load(at, ENDS), v128.load(at, STARTS)), longest);
    v128.store(at, i32x4.shl(lengths, LENGTH_SHIFT), CHOSEN);
    inline.always(chooseShape(at, ignored, signs));
    inline.always(chooseShape(at + 4, ignored, signs));
    inline.always(chooseShape(at + 8, ignored, signs));
    inline.always(chooseShape(at + 12, ignored, signs));
  }
}

/** What each eight of the digits in two vectors spell, by adding up pairs of digits, then fours. */
export function eightsOf(a: v128, b: v128, tens: v128, hundreds: v128, myriads: v128): v128 {
  const foursA = i32x4.dot_i16x8_s(i16x8.shr_u(i16x8.mul(a, tens), 8), hundreds);
  const foursB = i32x4.dot_i16x8_s(i16x8.shr_u(i16x8.mul(b, tens), 8), hundreds);
  return i32x4.dot_i16x8_s(i16x8.narrow_i32x4_s(foursA, foursB), myriads);
}

/** The two numbers of sixteen digits that four eights make. */
export function sixteensOf(eights: v128, upperUnit: v128): v128 {
  const high = f64x2.convert_low_i32x4_s(v128.shuffle<u32>(eights, eights, 0, 2, 0, 2));
  const low = f64x2.convert_low_i32x4_s(v128.shuffle<u32>(eights, eights, 1, 3, 1, 3));
  return f64x2.add(f64x2.mul(high, upperUnit), low);
}

/** Parses the first `count` listed words. Returns whether all were plain decimals; the values of others are NaN. */
export function parseShort(count: u32, values: usize): bool {
  chooseShapes(count);
  const zeros = v128.load32_splat(LANES);
  const tens = v128.load32_splat(LANES, 4);
  const hundreds = v128.load32_splat(LANES, 8);
  const myriads = v128.load32_splat(LANES, 12);
  const pastNine = v128.load32_splat(LANES, 16);
  const upperUnit = v128.load64_splat(POWERS, 8 * 8);
  let total = f64x2.splat(0);
  for (let at: usize = 0, end: usize = 4 * count; at < end; at += 8) {
    const wordA = i8x16.sub(v128.load(load<usize>(at, STARTS)), zeros);
    const wordB = i8x16.sub(v128.load(load<usize>(at, STARTS + 4)), zeros);
    const shapeA = load<usize>(at, CHOSEN);
    const shapeB = load<usize>(at, CHOSEN + 4);
    const a = i8x16.swizzle(wordA, v128.load(shapeA, SHAPES));
    const b = i8x16.swizzle(wordB, v128.load(shapeB, SHAPES));
    const divisors = v128.load64_lane(shapeB, v128.load64_zero(shapeA, SHAPES + 16), 1, SHAPES + 16);
    const pair = f64x2.div(
      inline.always(sixteensOf(inline.always(eightsOf(a, b, tens, hundreds, myriads)), upperUnit)),
      divisors,
    );
    v128.store(values + 2 * at, pair);
    total = f64x2.add(total, pair);
    if (i8x16.bitmask(i8x16.add_sat_u(i8x16.max_u(a, b), pastNine)) === 0) continue;
    if (i8x16.bitmask(i8x16.add_sat_u(a, pastNine)) !== 0) store<f64>(values + 2 * at, NaN);
    if (i8x16.bitmask(i8x16.add_sat_u(b, pastNine)) !== 0) store<f64>(values + 2 * at, NaN, 8);
    total = f64x2.splat(NaN);
  }
  return !isNaN(f64x2.extract_lane(total, 0) + f64x2.extract_lane(total, 1));
}
