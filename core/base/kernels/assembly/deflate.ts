// A deflate encoder for filtered pixels. zlib looks for a match at every byte; noisy measurements have few, and those
// lie on whole pixels, so looking only there is several times faster. Inputs need 16 spare bytes after their end.
import {
  addMatch,
  beginStream,
  BLOCK_MEMORY_END,
  checkBlock,
  endStream,
  MAX_DISTANCE,
  MAX_MATCH,
} from './deflate/block';

export { adler32 } from './deflate/adler';

const HASH_BITS = 14;
const TABLE_BYTES = 4 << HASH_BITS;
/** Where each short and each long run of bytes was last seen. */
const SHORT_TABLE = BLOCK_MEMORY_END;
const LONG_TABLE = SHORT_TABLE + TABLE_BYTES;
const MULTIPLIER: u64 = ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;
/** How much of a match enters the tables. */
const MAX_NOTED: usize = 64;

/** The first address that the caller may use. */
export function freeMemory(): usize {
  return LONG_TABLE + TABLE_BYTES;
}

function matchLength(at: usize, earlier: usize, end: usize): usize {
  const longest = min<usize>(MAX_MATCH, end - at);
  let length: usize = 0;
  while (length < longest) {
    const same = ctz(~i8x16.bitmask(i8x16.eq(v128.load(at + length), v128.load(earlier + length))));
    length += same;
    if (same < 16) break;
  }
  return min(length, longest);
}

/** Finds only stretches that repeat the value of `size` bytes before them, such as empty cells. */
export function compressRuns(source: usize, length: usize, target: usize, size: usize): usize {
  const end = source + length;
  beginStream(source, target);
  for (let at = source + size; at + 8 <= end;) {
    const stop = min(checkBlock(at), end - 7);
    while (at < stop) {
      if (load<u64>(at) !== load<u64>(at - size)) {
        at += 4;
        continue;
      }
      const run = inline.always(matchLength(at, at - size, end));
      addMatch(at, run, size);
      at += run;
    }
  }
  return endStream(end) - target;
}

/** Notes the position, and returns where the same key was seen before. */
function exchange(table: usize, key: u64, at: usize): usize {
  const slot = table + ((<usize>((key * MULTIPLIER) >> (64 - HASH_BITS))) << 2);
  const earlier = load<u32>(slot);
  store<u32>(slot, at);
  return earlier;
}

function shortKey(at: usize, shortest: usize): u64 {
  return load<u64>(at) << (64 - 8 * shortest);
}

/** Covers half as many bytes again as the short key. */
function longKey(at: usize, shortest: usize): u64 {
  return load<u64>(at) * MULTIPLIER + ((load<u64>(at, 8) << (128 - 12 * shortest)) >> 32);
}

/** For the rows of a PNG: a filter byte, then `stride` bytes in pixels of `step`. */
export function compressRows(source: usize, length: usize, target: usize, stride: usize, step: usize): usize {
  // A match of under two pixels costs more bits than its literals.
  const shortest: usize = step < 4 ? 6 : 8;
  memory.fill(SHORT_TABLE, 0, 2 * TABLE_BYTES);
  beginStream(source, target);
  for (let end = source + 1 + stride; end <= source + length; end += 1 + stride) {
    for (let at = end - stride; at < end;) {
      const stop = min(checkBlock(at), end);
      while (at < stop) {
        const far = inline.always(exchange(LONG_TABLE, inline.always(longKey(at, shortest)), at));
        const near = inline.always(exchange(SHORT_TABLE, shortKey(at, shortest), at));
        const farLength = at - far <= MAX_DISTANCE ? inline.always(matchLength(at, far, end)) : 0;
        const nearLength = at - near <= MAX_DISTANCE ? inline.always(matchLength(at, near, end)) : 0;
        const longest = max(farLength, nearLength);
        let next = at + step;
        if (longest >= shortest) {
          const found = longest - (longest % step);
          addMatch(at, found, at - (nearLength >= found ? near : far));
          next = at + found;
          for (const last = min(next, at + MAX_NOTED); (at += step) < last;) {
            inline.always(exchange(LONG_TABLE, inline.always(longKey(at, shortest)), at));
            inline.always(exchange(SHORT_TABLE, shortKey(at, shortest), at));
          }
        }
        at = next;
      }
    }
  }
  return endStream(source + length) - target;
}
