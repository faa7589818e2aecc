// Programs print lines that differ in little but their digits. A template says where the words of such lines lie and
// how each becomes a double, so that they are neither searched for nor classed again.
import { CR, LF, RESULTS } from './blocks';
import { eightsOf, isSpace, LANES, POWERS, shapeOfWord, sixteensOf } from './numbers';

const LONGEST_LINE: u32 = 128;
const MOST_WORDS: u32 = 16;

// A template starts with the line's length, LF included, its number of words, and whether one has over eight digits.
const WORDS: u32 = 4;
const HAS_LONG: u32 = 8;
/** The line as `withoutDigits` gives it, and a mask of the bytes that belong to it. */
const PATTERN: u32 = 16;
const MASK = PATTERN + LONGEST_LINE;
/** For each two words: their offsets in the line, their divisors and their shuffles. */
const PAIRS = MASK + LONGEST_LINE;
const PAIR_BYTES: u32 = 64;
const TEMPLATE_BYTES = PAIRS + (MOST_WORDS / 2) * PAIR_BYTES;

const HASH_BITS = 8;
const TEMPLATES = memory.data(TEMPLATE_BYTES << HASH_BITS, 16);
const NINE = memory.data<u8>([9]);

/** Digits become 0, and every other byte stays unlike the rest. */
function withoutDigits(at: usize, zeros: v128, nines: v128): v128 {
  return i8x16.sub_sat_u(v128.xor(v128.load(at), zeros), nines);
}

function fits(template: usize, line: usize, zeros: v128, nines: v128): bool {
  let unlike = i32x4.splat(0);
  for (const end = line + load<usize>(template); line < end; line += 32, template += 32) {
    const a = v128.xor(inline.always(withoutDigits(line, zeros, nines)), v128.load(template, PATTERN));
    const b = v128.xor(inline.always(withoutDigits(line + 16, zeros, nines)), v128.load(template, PATTERN + 16));
    unlike = v128.or(
      unlike,
      v128.or(v128.and(a, v128.load(template, MASK)), v128.and(b, v128.load(template, MASK + 16))),
    );
  }
  return !v128.any_true(unlike);
}

function setWord(template: usize, word: u32, offset: usize, shape: usize): void {
  const pair = template + PAIRS + (word >> 1) * PAIR_BYTES;
  store<usize>(pair + 4 * (word & 1), offset);
  store<f64>(pair + 8 * (word & 1), load<f64>(shape, 16), 16);
  v128.store(pair + 16 * (word & 1), v128.load(shape), 32);
  if (load<i8>(shape, 7) >= 0) store<bool>(template, true, HAS_LONG);
}

/** Returns whether the line is one row of plain decimals. If not, the template is left empty. */
function fill(template: usize, line: usize, length: usize, zeros: v128, nines: v128): bool {
  store<usize>(template, 0);
  store<bool>(template, false, HAS_LONG);
  let words: u32 = 0;
  for (let at = line, end = line + length - 1; at < end; at++) {
    if (!isSpace(load<u8>(at))) {
      const start = at;
      while (!isSpace(load<u8>(at))) at++;
      const shape = shapeOfWord(start, <i32>(at - start));
      if (shape === 0 || words === MOST_WORDS) return false;
      setWord(template, words++, start - line, shape);
    }
    if (load<u8>(at) === CR && at + 1 !== end) return false;
  }
  if (words === 0) return false;
  for (let at: usize = 0; at < length; at += 16) {
    v128.store(template + at, withoutDigits(line + at, zeros, nines), PATTERN);
  }
  memory.fill(template + MASK, 0, LONGEST_LINE);
  memory.fill(template + MASK, 0xff, length);
  store<u32>(template, words, WORDS);
  store<usize>(template, length);
  return true;
}

/** A row that fits earns one credit. Finding and making templates spend it, and without any they are given up. */
const FINDING_COST = 2;
const MAKING_COST = 6;
const FIRST_CREDIT = 128;
let credit = 0;

/** The template of a line, made if need be. 0 where there can be none. */
function find(line: usize, end: usize): usize {
  const zeros = v128.load32_splat(LANES);
  const nines = v128.load8_splat(NINE);
  let hash: u32 = 0;
  credit -= FINDING_COST;
  if (credit < 0) return 0;
  for (let at = line; at < min(end, line + LONGEST_LINE); at += 16) {
    const ends = i8x16.bitmask(i8x16.eq(v128.load(at), i8x16.splat(LF)));
    const digits = i8x16.bitmask(i8x16.eq(inline.always(withoutDigits(at, zeros, nines)), i32x4.splat(0)));
    hash = (rotl(hash, 16) ^ (digits & (ends ^ (ends - 1)))) * 0x9e3779b1;
    if (ends === 0) continue;
    const length = at + ctz(ends) + 1 - line;
    if (line + length > end) return 0;
    const template = TEMPLATES + (hash >> (32 - HASH_BITS)) * TEMPLATE_BYTES;
    if (load<usize>(template) === length && inline.always(fits(template, line, zeros, nines))) return template;
    credit -= MAKING_COST;
    return fill(template, line, length, zeros, nines) ? template : 0;
  }
  return 0;
}

/** The digits of the first or second word of a pair, as characters at the end of a vector of zeros. */
function digitsOf(line: usize, pair: usize, second: usize): v128 {
  return i8x16.swizzle(
    v128.load(line + load<usize>(pair + 4 * second, PAIRS)),
    v128.load(pair + 16 * second, PAIRS + 32),
  );
}

/** The digits of both words of a pair, where neither has over eight. */
function shortDigitsOf(line: usize, pair: usize, zeros: v128): v128 {
  const both = i64x2.shuffle(inline.always(digitsOf(line, pair, 0)), inline.always(digitsOf(line, pair, 1)), 1, 3);
  return i8x16.sub_sat_u(both, zeros);
}

/** Parses lines until one has no template, and returns where that starts. Adds to the numbers of values and rows. */
export function parseByTemplates(line: usize, end: usize, values: usize, widths: usize): usize {
  let value = values + 8 * load<usize>(RESULTS);
  let width = widths + 4 * load<usize>(RESULTS, 4);
  credit = FIRST_CREDIT;
  for (let template = find(line, end); template !== 0; template = find(line, end)) {
    const zeros = v128.load32_splat(LANES);
    const nines = v128.load8_splat(NINE);
    const tens = v128.load32_splat(LANES, 4);
    const hundreds = v128.load32_splat(LANES, 8);
    const myriads = v128.load32_splat(LANES, 12);
    const upperUnit = v128.load64_splat(POWERS, 8 * 8);
    const length = load<usize>(template);
    const words = load<u32>(template, WORDS);
    const hasLong = load<bool>(template, HAS_LONG);
    const firstWidth = width;
    do {
      const next = value + 8 * words;
      if (hasLong) {
        for (let pair = template; value < next; pair += PAIR_BYTES, value += 16) {
          const a = i8x16.sub_sat_u(inline.always(digitsOf(line, pair, 0)), zeros);
          const b = i8x16.sub_sat_u(inline.always(digitsOf(line, pair, 1)), zeros);
          const eights = inline.always(eightsOf(a, b, tens, hundreds, myriads));
          v128.store(value, f64x2.div(inline.always(sixteensOf(eights, upperUnit)), v128.load(pair, PAIRS + 16)));
        }
      } else {
        for (let pair = template; value < next; pair += 2 * PAIR_BYTES, value += 32) {
          const a = inline.always(shortDigitsOf(line, pair, zeros));
          const b = inline.always(shortDigitsOf(line, pair + PAIR_BYTES, zeros));
          const eights = inline.always(eightsOf(a, b, tens, hundreds, myriads));
          const later = i64x2.shuffle(eights, eights, 1, 1);
          v128.store(value, f64x2.div(f64x2.convert_low_i32x4_s(eights), v128.load(pair, PAIRS + 16)));
          v128.store(value, f64x2.div(f64x2.convert_low_i32x4_s(later), v128.load(pair, PAIRS + PAIR_BYTES + 16)), 16);
        }
      }
      value = next;
      store<u32>(width, words);
      width += 4;
      line += length;
    } while (line + length <= end && inline.always(fits(template, line, zeros, nines)));
    credit += (<i32>(width - firstWidth)) >> 2;
  }
  store<u32>(RESULTS, (<u32>(value - values)) >> 3);
  store<u32>(RESULTS, (<u32>(width - widths)) >> 2, 4);
  return line;
}
