// Huffman codes of limited length. A code is stored as its reversed bits times 256, plus its length.
import { addToWord, reverse, setWord, word } from './common';

const MAX_SYMBOLS = 288;
const SYMBOL_BITS = 9;
/** For each used symbol its count, then the symbol: sorted. */
const leaves = memory.data(4 * MAX_SYMBOLS, 4);
/** The leaves, then the inner nodes in the order of their making. */
const weights = memory.data(8 * MAX_SYMBOLS, 4);
const parents = memory.data(8 * MAX_SYMBOLS, 4);
const perLength = memory.data(4 * 16, 4);

/** The first two symbols always get a code, because decoders refuse a code of fewer. */
function sortLeaves(counts: usize, symbols: i32): i32 {
  let used = 0;
  for (let symbol = 0; symbol < symbols; symbol++) {
    const count = word(counts, symbol);
    if (count === 0 && symbol >= 2) continue;
    const leaf = (count << SYMBOL_BITS) | symbol;
    let at = used++;
    for (; at > 0 && word(leaves, at - 1) > leaf; at--) setWord(leaves, at, word(leaves, at - 1));
    setWord(leaves, at, leaf);
  }
  return used;
}

/** Counts the leaves at each depth of the best tree, with those below `limit` raised to it. */
function countDepths(used: i32, limit: i32): void {
  for (let i = 0; i < used; i++) setWord(weights, i, word(leaves, i) >> SYMBOL_BITS);
  const root = 2 * used - 2;
  let leaf = 0;
  let inner = used;
  for (let made = used; made <= root; made++) {
    setWord(weights, made, 0);
    for (let child = 0; child < 2; child++) {
      const lightest =
        leaf < used && (inner === made || word(weights, leaf) <= word(weights, inner)) ? leaf++ : inner++;
      addToWord(weights, made, word(weights, lightest));
      setWord(parents, lightest, made);
    }
  }
  const depths = weights;
  memory.fill(perLength, 0, 4 * 16);
  setWord(depths, root, 0);
  for (let node = root - 1; node >= 0; node--) {
    setWord(depths, node, word(depths, word(parents, node)) + 1);
    if (node < used) addToWord(perLength, min(word(depths, node), limit), 1);
  }
}

/** Raised leaves overfill the code. Each step gives one of them a place beside a shorter code. */
function makeRoom(limit: i32): void {
  let excess = -(1 << limit);
  for (let length = 1; length <= limit; length++) excess += word(perLength, length) << (limit - length);
  for (; excess > 0; excess--) {
    let length = limit - 1;
    while (word(perLength, length) === 0) length--;
    addToWord(perLength, length, -1);
    addToWord(perLength, length + 1, 2);
    addToWord(perLength, limit, -1);
  }
}

export function buildCodes(counts: usize, symbols: i32, limit: i32, codes: usize): void {
  countDepths(sortLeaves(counts, symbols), limit);
  makeRoom(limit);
  memory.fill(codes, 0, 4 * symbols);
  // From here on `perLength` holds the next code of each length, and the rarest symbols take the longest.
  let leaf = 0;
  let end = 1 << limit;
  for (let length = limit; length > 0; length--) {
    const count = word(perLength, length);
    for (let i = 0; i < count; i++) setWord(codes, word(leaves, leaf++) & ((1 << SYMBOL_BITS) - 1), length);
    setWord(perLength, length, end - count);
    end = (end - count) >> 1;
  }
  for (let symbol = 0; symbol < symbols; symbol++) {
    const length = word(codes, symbol);
    if (length === 0) continue;
    const code = word(perLength, length);
    addToWord(perLength, length, 1);
    setWord(codes, symbol, (reverse(code, length) << 8) | length);
  }
}
