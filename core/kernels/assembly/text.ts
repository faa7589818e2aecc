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
 * An entry for each length of a word, place of its decimal point and sign: the shuffle that moves its digits to the end
 * of a vector, then what to divide them by. That is NaN where one division is not exact, or the word has no digit.
 */
const SHAPE_BYTES = 32;
const LONGEST_SHAPE = 16;
const SHAPES = memory.data((LONGEST_SHAPE + 1) * 32 * 2 * SHAPE_BYTES, 16);

/** Words are found and then parsed in batches, each in a loop of its own. A block may add 32 to a full batch. */
const BATCH_WORDS: u32 = 256;
const STARTS = memory.data(4 * (BATCH_WORDS + 40), 4);
const ENDS = memory.data(4 * (BATCH_WORDS + 40), 4);

/** Vectors that are loaded stay in registers, whereas V8 builds a constant anew at every use. */
const LANES = memory.data<u32>([0x30303030, 0x02020202, 0xfefefefe, 0x0a010a01, 0x00010064, 0x00012710, 0x76767676]);

function shapeOffset(length: u32, point: u32, negative: u32): usize {
  return ((length * 32 + point) * 2 + negative) * SHAPE_BYTES;
}

function fillShape(length: i32, point: i32, negative: i32): void {
  const shape = SHAPES + shapeOffset(length, point, negative);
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
    for (let point = 0; point <= length; point++) {
      fillShape(length, point, 0);
      fillShape(length, point, 1);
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

/**
 * Parses the first `count` listed words as plain decimals, two at a time, by adding up pairs of digits, then fours,
 * then eights. Returns whether they all were such; the values of those that were not are NaN.
 */
function parseShort(count: u32, values: usize): bool {
  const zeros = v128.load32_splat(LANES);
  const commaToPoint = v128.load32_splat(LANES, 4);
  const points = v128.load32_splat(LANES, 8);
  const tens = v128.load32_splat(LANES, 12);
  const hundreds = v128.load32_splat(LANES, 16);
  const myriads = v128.load32_splat(LANES, 20);
  const pastNine = v128.load32_splat(LANES, 24);
  let total = f64x2.splat(0);
  for (let at: usize = 0; at < 4 * count; at += 8) {
    const startA = load<u32>(at, STARTS);
    const startB = load<u32>(at, STARTS + 4);
    const lengthA = min<u32>(load<u32>(at, ENDS) - startA, LONGEST_SHAPE);
    const lengthB = min<u32>(load<u32>(at, ENDS + 4) - startB, LONGEST_SHAPE);
    const wordA = i8x16.sub(v128.load(startA), zeros);
    const wordB = i8x16.sub(v128.load(startB), zeros);
    const pointA = ctz(i8x16.bitmask(i8x16.eq(v128.or(wordA, commaToPoint), points)) | (1 << lengthA));
    const pointB = ctz(i8x16.bitmask(i8x16.eq(v128.or(wordB, commaToPoint), points)) | (1 << lengthB));
    const shapeA = shapeOffset(lengthA, pointA, u32(<u32>load<u8>(startA) === MINUS));
    const shapeB = shapeOffset(lengthB, pointB, u32(<u32>load<u8>(startB) === MINUS));
    const a = i8x16.swizzle(wordA, v128.load(shapeA, SHAPES));
    const b = i8x16.swizzle(wordB, v128.load(shapeB, SHAPES));
    const foursA = i32x4.dot_i16x8_s(i16x8.shr_u(i16x8.mul(a, tens), 8), hundreds);
    const foursB = i32x4.dot_i16x8_s(i16x8.shr_u(i16x8.mul(b, tens), 8), hundreds);
    const eights = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_s(foursA, foursB), myriads);
    const high = f64x2.convert_low_i32x4_s(v128.shuffle<u32>(eights, eights, 0, 2, 0, 2));
    const low = f64x2.convert_low_i32x4_s(v128.shuffle<u32>(eights, eights, 1, 3, 1, 3));
    const divisors = v128.load64_lane(shapeB, v128.load64_zero(shapeA, SHAPES + 16), 1, SHAPES + 16);
    const pair = f64x2.div(f64x2.add(f64x2.mul(high, v128.load64_splat(POWERS, 8 * 8)), low), divisors);
    v128.store(values + 2 * at, pair);
    total = f64x2.add(total, pair);
    if (i8x16.bitmask(i8x16.add_sat_u(i8x16.max_u(a, b), pastNine)) === 0) continue;
    if (i8x16.bitmask(i8x16.add_sat_u(a, pastNine)) !== 0) store<f64>(values + 2 * at, NaN);
    if (i8x16.bitmask(i8x16.add_sat_u(b, pastNine)) !== 0) store<f64>(values + 2 * at, NaN, 8);
    total = f64x2.splat(NaN);
  }
  return !isNaN(f64x2.extract_lane(total, 0) + f64x2.extract_lane(total, 1));
}

/** Lists the addresses of a block's marked bytes, four at a time: a loop of exact length would seldom be predicted. */
function list(block: usize, marks: u64, into: usize): void {
  do {
    store<usize>(into, block + <usize>ctz(marks));
    store<usize>(into, block + <usize>ctz((marks &= marks - 1)), 4);
    store<usize>(into, block + <usize>ctz((marks &= marks - 1)), 8);
    store<usize>(into, block + <usize>ctz((marks &= marks - 1)), 12);
    marks &= marks - 1;
    into += 16;
  } while (marks !== 0);
}

/**
 * Writes a double for each word to `values`, the number of words in each row to `widths`, and an index and an offset
 * for each word that it leaves to the caller to `deferred`. Leaves the numbers of values and rows; returns that of pairs.
 */
export function parse(start: usize, end: usize, values: usize, widths: usize, deferred: usize): u32 {
  const afterEnd = load<u8>(end);
  store<u8>(end, LF);
  let count: u32 = 0;
  let rows: u32 = 0;
  let pairs: u32 = 0;
  let rowStart: u32 = 0;
  let inWord: u64 = 0;
  let inRow: u64 = 0;
  for (let at = start; at <= end;) {
    let listed: u32 = 0;
    for (; at <= end && listed < BATCH_WORDS; at += 64) {
      const within = bytesBefore(at, end);
      const lines = ~(equal(at, CR) | equal(at, LF)) & within;
      const words = ~spaces(at) & within;
      const afterWords = (words << 1) | inWord;
      const ends = afterWords & ~words;
      const sum = lines + words + inRow;
      for (let rowEnds = sum & ~lines; rowEnds !== 0; rowEnds &= rowEnds - 1) {
        const rowEnd = count + listed + <u32>popcnt(ends & (rowEnds ^ (rowEnds - 1)));
        store<u32>(widths + 4 * rows++, rowEnd - rowStart);
        rowStart = rowEnd;
      }
      list(at, words & ~afterWords, STARTS + 4 * (listed + <u32>inWord));
      list(at, ends, ENDS + 4 * listed);
      listed += <u32>popcnt(ends);
      inWord = words >> 63;
      inRow = carry(lines, words, sum);
    }

    // An odd batch is filled up with its first word, which takes the place of one that may be unfinished.
    const unfinished = load<u32>(4 * listed, STARTS);
    store<u32>(4 * listed, load<u32>(STARTS), STARTS);
    store<u32>(4 * listed, load<u32>(ENDS), ENDS);
    if (!parseShort(listed, values + 8 * count)) {
      for (let n: u32 = 0; n < listed; n++) {
        const place = values + 8 * (count + n);
        if (!isNaN(load<f64>(place))) continue;
        const word = load<usize>(4 * n, STARTS);
        store<f64>(place, parseLong(word));
        if (!isNaN(load<f64>(place))) continue;
        store<u32>(deferred + 8 * pairs, count + n);
        store<u32>(deferred + 8 * pairs++, <u32>(word - start), 4);
      }
    }
    store<u32>(STARTS, unfinished);
    count += listed;
  }
  store<u8>(end, afterEnd);
  store<u32>(RESULTS, count);
  store<u32>(RESULTS, rows, 4);
  return pairs;
}
