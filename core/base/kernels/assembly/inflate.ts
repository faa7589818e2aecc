// A deflate decoder for what our encoder writes: mostly short literals, of which it takes up to three at a look-up.
// It gives up on anything unusual or damaged, and leaves it to zlib to decode that or to say what is wrong.
import { addToWord, END_OF_BLOCK, LENGTH_ORDER, LENGTH_SYMBOLS, reverse, setWord, word } from './deflate/common';

export { adler32 } from './deflate/adler';

const MAX_BITS = 15;
const FAST_BITS = 12;
const FAST_MASK = (1 << FAST_BITS) - 1;
const MAX_SYMBOLS = 320;

/** A code is the number of symbols of each length, then the symbols in the order of their codes. */
const CODE_BYTES = 4 * (16 + MAX_SYMBOLS);
const literalCode = memory.data(CODE_BYTES, 4);
const distanceCode = memory.data(CODE_BYTES, 4);
const lengths = memory.data(MAX_SYMBOLS + 138);
const nextPlace = memory.data(4 * 16, 4);
/** For the next bits: up to three literals, above their number times 64 plus their length in bits. 0 for none. */
const FAST = (__heap_base + 15) & ~15;
const SINGLE = FAST + (4 << FAST_BITS);

let input: usize = 0;
/** In bits from `input`. */
let position: usize = 0;
let inputBits: usize = 0;
let output: usize = 0;

/** The first address that the caller may use. */
export function freeMemory(): usize {
  return SINGLE + (4 << FAST_BITS);
}

function peek(): u64 {
  return load<u64>(input + (position >> 3)) >> (position & 7);
}

function take(count: i32): i32 {
  const value = (<i32>peek()) & ((1 << count) - 1);
  position += count;
  return value;
}

/** False unless the code is complete. */
function buildCode(code: usize, from: usize, symbols: i32): bool {
  memory.fill(code, 0, 4 * 16);
  for (let symbol = 0; symbol < symbols; symbol++) addToWord(code, load<u8>(from + symbol), 1);
  let room = 1 << MAX_BITS;
  for (let length = 1, place = 16; length <= MAX_BITS; place += word(code, length++)) {
    setWord(nextPlace, length, place);
    room -= word(code, length) << (MAX_BITS - length);
  }
  for (let symbol = 0; symbol < symbols; symbol++) {
    const length = load<u8>(from + symbol);
    if (length === 0) continue;
    setWord(code, word(nextPlace, length), symbol);
    addToWord(nextPlace, length, 1);
  }
  return room === 0;
}

/** Bit by bit, which is good enough for all but the common literals. */
function takeSymbol(code: usize): i32 {
  let bits = <i32>peek();
  let rank = 0;
  let place = 16;
  for (let length = 1; ; length++, bits >>= 1) {
    rank = (rank << 1) | (bits & 1);
    position++;
    if (rank < word(code, length)) break;
    rank -= word(code, length);
    place += word(code, length);
  }
  return word(code, place + rank);
}

function buildFastTable(): void {
  memory.fill(SINGLE, 0, 4 << FAST_BITS);
  for (let length = 1, code = 0, place = 16; length <= FAST_BITS; length++, code <<= 1) {
    for (const end = place + word(literalCode, length); place < end; place++, code++) {
      const symbol = word(literalCode, place);
      if (symbol >= END_OF_BLOCK) continue;
      for (let at = reverse(code, length); at <= FAST_MASK; at += 1 << length)
        setWord(SINGLE, at, (symbol << 8) | length);
    }
  }
  for (let bits = 0; bits <= FAST_MASK; bits++) {
    let entry = 0;
    for (let count = 0, used = 0; count < 3; count++) {
      const single = word(SINGLE, bits >> used);
      used += single & 0xff;
      if (single === 0 || used > FAST_BITS) break;
      entry += ((single & 0xff00) << (8 * count)) + 64 + (single & 0xff);
    }
    setWord(FAST, bits, entry);
  }
}

function readCodes(): bool {
  const literals = 257 + take(5);
  const symbols = literals + 1 + take(5);
  const given = 4 + take(4);
  for (let i = 0; i < LENGTH_SYMBOLS; i++) store<u8>(lengths + load<u8>(LENGTH_ORDER + i), i < given ? take(3) : 0);
  if (!buildCode(literalCode, lengths, LENGTH_SYMBOLS)) return false;
  let done = 0;
  while (done < symbols) {
    const symbol = takeSymbol(literalCode);
    if (symbol === 16 && done === 0) return false;
    const repeats = symbol < 16 ? 1 : symbol === 16 ? 3 + take(2) : symbol === 17 ? 3 + take(3) : 11 + take(7);
    const length = symbol < 16 ? <u8>symbol : symbol === 16 ? load<u8>(lengths + done - 1) : 0;
    for (const end = done + repeats; done < end; done++) store<u8>(lengths + done, length);
  }
  if (done > symbols || literals > 286 || symbols - literals > 30) return false;
  if (!buildCode(literalCode, lengths, literals) || !buildCode(distanceCode, lengths + literals, symbols - literals)) {
    return false;
  }
  buildFastTable();
  return true;
}

/** The hot loop. It stops at the first symbol that the fast table lacks. */
function takeLiterals(limit: usize): void {
  const source = input;
  const end = inputBits;
  let at = position;
  let target = output;
  let entry: u32 = 1;
  while (entry !== 0 && at <= end && target <= limit) {
    let bits = load<u64>(source + (at >> 3)) >> (at & 7);
    // An entry of 0 takes no bits, so the look-ups after it find it again.
    for (let i = 0; i < 4; i++) {
      entry = load<u32>(FAST + (((<usize>bits) & FAST_MASK) << 2));
      store<u32>(target, entry >> 8);
      target += (entry >> 6) & 3;
      at += entry & 63;
      bits >>= entry;
    }
  }
  position = at;
  output = target;
}

/** The value of a length or distance symbol, which stands for the top bits. */
function withExtraBits(symbol: i32, keptBits: i32): usize {
  const extra = max(0, (symbol >> keptBits) - 1);
  return ((symbol - (extra << keptBits)) << extra) + take(extra);
}

function takeBlock(start: usize, limit: usize): bool {
  for (takeLiterals(limit); position <= inputBits && output <= limit; takeLiterals(limit)) {
    const symbol = takeSymbol(literalCode);
    if (symbol === END_OF_BLOCK) return true;
    if (symbol < END_OF_BLOCK) {
      store<u8>(output++, symbol);
      continue;
    }
    const length: usize = symbol === 285 ? 258 : 3 + withExtraBits(symbol - 257, 2);
    const distance: usize = 1 + withExtraBits(takeSymbol(distanceCode), 1);
    if (distance > output - start) return false;
    // What repeats at a short distance also repeats at its double, which soon is far enough for whole words.
    let back = distance;
    let at = output;
    for (output += length; at < output; at += min<usize>(back, 8), back <<= <usize>(back < 8)) {
      store<u64>(at, load<u64>(at - back));
    }
  }
  return false;
}

/**
 * Decodes blocks up to an empty stored one that ends the input. Returns the length of the output, or -1. Both buffers
 * need 1024 spare bytes after their end.
 */
export function inflate(source: usize, length: usize, target: usize, capacity: usize): i32 {
  input = source;
  position = 0;
  inputBits = 8 * length;
  output = target;
  while (position < inputBits) {
    const kind = take(3);
    if (kind === 0) {
      const isEnd = (position + 7) >> 3 === length - 4 && load<u32>(source + length - 4) === 0xffff0000;
      return isEnd ? <i32>(output - target) : -1;
    }
    if (kind !== 0b100 || !readCodes() || !takeBlock(target, target + capacity)) break;
  }
  return -1;
}
