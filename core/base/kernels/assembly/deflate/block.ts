// Collects literals and matches, and writes them as a deflate block with codes of its own (RFC 1951).
import { addToWord, END_OF_BLOCK, LENGTH_ORDER, LENGTH_SYMBOLS, setWord, word } from './common';
import { buildCodes } from './huffman';

export const MAX_MATCH = 258;
export const MAX_DISTANCE: usize = 32768;
/** A block ends at the first chance after this many bytes. It has at most half as many matches. */
const BLOCK_BYTES: usize = 1 << 17;

const LITERAL_SYMBOLS = 286;
const DISTANCE_SYMBOLS = 30;
const MANY_ZEROS = 18;
/** Four codes this long fit in the bit buffer beside what is left of a byte. */
const MAX_CODE_BITS = 14;

const SYMBOLS = LITERAL_SYMBOLS + DISTANCE_SYMBOLS;
/** Literals and lengths, then distances. */
const counts = memory.data(4 * SYMBOLS, 16);
const codes = memory.data(4 * SYMBOLS, 16);
/** Three more tallies of the literals, so that neighbours of one value do not wait for each other. */
const tallies = memory.data(3 * 1024, 16);
const lengthCounts = memory.data(4 * LENGTH_SYMBOLS, 16);
const lengthCodes = memory.data(4 * LENGTH_SYMBOLS, 16);

/** For each match: its position, then its length and its distance in 16 bits each. */
const MATCHES = (__heap_base + 15) & ~15;
export const BLOCK_MEMORY_END = MATCHES + 4 * BLOCK_BYTES;

let matchesEnd: usize = 0;
let blockStart: usize = 0;
let output: usize = 0;
let bits: u64 = 0;
let bitCount: u32 = 0;

export function beginStream(source: usize, target: usize): void {
  blockStart = source;
  matchesEnd = MATCHES;
  output = target;
  bits = 0;
  bitCount = 0;
}

function putBits(value: u64, count: u32): void {
  const pending = bits | (value << bitCount);
  const total = bitCount + count;
  store<u64>(output, pending);
  output += total >> 3;
  bits = pending >> (total & 56);
  bitCount = total & 7;
}

function putCode(table: usize, symbol: i32): void {
  putBits(word(table, symbol) >> 8, word(table, symbol) & 0xff);
}

/** Lengths and distances are a symbol for their top bits, and the rest as it is. */
function extraBits(value: i32, keptBits: i32): i32 {
  return max(0, 32 - keptBits - clz(value));
}

function lengthSymbol(length: i32): i32 {
  const extra = extraBits(length - 3, 3);
  return length === MAX_MATCH ? 285 : 257 + 4 * extra + ((length - 3) >> extra);
}

function distanceSymbol(distance: i32): i32 {
  const extra = extraBits(distance - 1, 2);
  return LITERAL_SYMBOLS + 2 * extra + ((distance - 1) >> extra);
}

function putMatch(length: i32, distance: i32): void {
  const lengthCode = word(codes, inline.always(lengthSymbol(length)));
  const distanceCode = word(codes, inline.always(distanceSymbol(distance)));
  const lengthExtra = length === MAX_MATCH ? 0 : extraBits(length - 3, 3);
  const distanceExtra = extraBits(distance - 1, 2);
  const first = (lengthCode >> 8) | (((length - 3) & ((1 << lengthExtra) - 1)) << (lengthCode & 0xff));
  const second = (distanceCode >> 8) | (((distance - 1) & ((1 << distanceExtra) - 1)) << (distanceCode & 0xff));
  const firstBits = (lengthCode & 0xff) + lengthExtra;
  inline.always(
    putBits((<u64>first) | ((<u64>second) << firstBits), firstBits + (distanceCode & 0xff) + distanceExtra),
  );
}

function countLiterals(at: usize, end: usize): void {
  for (; at + 4 <= end; at += 4) {
    addToWord(counts, load<u8>(at), 1);
    addToWord(tallies, load<u8>(at, 1), 1);
    addToWord(tallies + 1024, load<u8>(at, 2), 1);
    addToWord(tallies + 2048, load<u8>(at, 3), 1);
  }
  for (; at < end; at++) addToWord(counts, load<u8>(at), 1);
}

/** The hot loop, which keeps the writer's state in registers. */
function putLiterals(at: usize, end: usize): void {
  let target = output;
  let pending = bits;
  let count = bitCount;
  for (; at + 4 <= end; at += 4) {
    const a = word(codes, load<u8>(at));
    const b = word(codes, load<u8>(at, 1));
    const c = word(codes, load<u8>(at, 2));
    const d = word(codes, load<u8>(at, 3));
    // A shift uses only the low bits of its count, which in a code are its length.
    const front = <u64>((a >>> 8) | ((b >>> 8) << a));
    const back = <u64>((c >>> 8) | ((d >>> 8) << c));
    pending |= (front | (back << (a + b))) << count;
    count += (a + b + c + d) & 0xff;
    store<u64>(target, pending);
    target += count >> 3;
    pending >>= count & 56;
    count &= 7;
  }
  output = target;
  bits = pending;
  bitCount = count;
  for (; at < end; at++) putCode(codes, load<u8>(at));
}

/** Counts the symbols that spell the code lengths, or writes them. */
function spellLengths(writing: bool): void {
  for (let at = 0; at < SYMBOLS;) {
    let zeros = 0;
    while (at + zeros < SYMBOLS && zeros < 138 && word(codes, at + zeros) === 0) zeros++;
    const symbol = zeros >= 11 ? MANY_ZEROS : word(codes, at) & 0xff;
    at += zeros >= 11 ? zeros : 1;
    if (!writing) addToWord(lengthCounts, symbol, 1);
    else putCode(lengthCodes, symbol);
    if (writing && zeros >= 11) putBits(zeros - 11, 7);
  }
}

function putHeader(): void {
  for (let literal = 0; literal < 768; literal++) addToWord(counts, literal & 0xff, word(tallies, literal));
  setWord(counts, END_OF_BLOCK, 1);
  buildCodes(counts, LITERAL_SYMBOLS, MAX_CODE_BITS, codes);
  buildCodes(counts + 4 * LITERAL_SYMBOLS, DISTANCE_SYMBOLS, MAX_CODE_BITS, codes + 4 * LITERAL_SYMBOLS);
  memory.fill(lengthCounts, 0, 4 * LENGTH_SYMBOLS);
  spellLengths(false);
  buildCodes(lengthCounts, LENGTH_SYMBOLS, 7, lengthCodes);
  // Not the last block; dynamic codes; the numbers of codes.
  putBits(0b100, 3);
  putBits(LITERAL_SYMBOLS - 257, 5);
  putBits(DISTANCE_SYMBOLS - 1, 5);
  putBits(LENGTH_SYMBOLS - 4, 4);
  for (let i = 0; i < LENGTH_SYMBOLS; i++) putBits(word(lengthCodes, load<u8>(LENGTH_ORDER + i)) & 0xff, 3);
  spellLengths(true);
}

function writeBlock(end: usize): void {
  memory.fill(counts, 0, 4 * SYMBOLS);
  memory.fill(tallies, 0, 3 * 1024);
  let at = blockStart;
  for (let match = MATCHES; match < matchesEnd; match += 8) {
    inline.always(countLiterals(at, load<u32>(match)));
    addToWord(counts, inline.always(lengthSymbol(load<u16>(match, 4))), 1);
    addToWord(counts, inline.always(distanceSymbol(load<u16>(match, 6))), 1);
    at = load<u32>(match) + load<u16>(match, 4);
  }
  countLiterals(at, end);
  putHeader();
  at = blockStart;
  for (let match = MATCHES; match < matchesEnd; match += 8) {
    inline.always(putLiterals(at, load<u32>(match)));
    putMatch(load<u16>(match, 4), load<u16>(match, 6));
    at = load<u32>(match) + load<u16>(match, 4);
  }
  putLiterals(at, end);
  putCode(codes, END_OF_BLOCK);
  blockStart = end;
  matchesEnd = MATCHES;
}

/** What lies between matches is literals. */
export function addMatch(at: usize, length: usize, distance: usize): void {
  store<u32>(matchesEnd, at);
  store<u32>(matchesEnd, length | (distance << 16), 4);
  matchesEnd += 8;
}

/** Ends the block at `at` if it is full. Returns how far the next call may wait. */
export function checkBlock(at: usize): usize {
  if (at >= blockStart + BLOCK_BYTES) writeBlock(at);
  return blockStart + BLOCK_BYTES;
}

/** Closes with an empty stored block, which ends on a whole byte. Returns the end of the output. */
export function endStream(end: usize): usize {
  if (end > blockStart) writeBlock(end);
  putBits(0, 3);
  putBits(0, (8 - bitCount) & 7);
  putBits(0xffff0000, 32);
  return output;
}
