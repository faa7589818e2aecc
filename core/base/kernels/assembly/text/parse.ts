// Finds words and rows. The plain version is core/scan/text/draft.ts.
import { bytesBefore, carry, CR, LF, lineEnds, RESULTS, spaces } from './blocks';
import { BATCH_WORDS, ENDS, parseLong, parseShort, STARTS } from './numbers';
import { parseByTemplates } from './templates';

/** Bytes that templates must cover to have been worth trying. */
const GOOD_RUN: usize = 16384;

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

/** Parses any whole lines. Adds to the numbers of values and rows, and returns where the deferred words now end. */
function parseAny(text: usize, start: usize, end: usize, values: usize, widths: usize, deferred: usize): usize {
  const afterEnd = load<u8>(end);
  store<u8>(end, LF);
  let count = load<u32>(RESULTS);
  let rows = load<u32>(RESULTS, 4);
  let rowStart = count;
  let inWord: u64 = 0;
  let inRow: u64 = 0;
  for (let at = start; at <= end;) {
    let listed: u32 = 0;
    for (; at <= end && listed < BATCH_WORDS; at += 64) {
      const within = bytesBefore(at, end);
      const lines = ~inline.always(lineEnds(at)) & within;
      const words = ~inline.always(spaces(at)) & within;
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
        store<u32>(deferred, count + n);
        store<u32>(deferred, <u32>(word - text), 4);
        deferred += 8;
      }
    }
    store<u32>(STARTS, unfinished);
    count += listed;
  }
  store<u8>(end, afterEnd);
  store<u32>(RESULTS, count);
  store<u32>(RESULTS, rows, 4);
  return deferred;
}

function isLineEnd(at: usize): bool {
  return load<u8>(at) === LF || load<u8>(at) === CR;
}

function nextLine(at: usize, end: usize): usize {
  while (at < end && !isLineEnd(at)) at++;
  while (at < end && isLineEnd(at)) at++;
  return min(at, end);
}

/**
 * Writes a double for each word to `values`, the number of words in each row to `widths`, and an index and an offset
 * for each word that it leaves to the caller to `deferred`. Leaves the numbers of values and rows; returns that of pairs.
 */
export function parse(start: usize, end: usize, values: usize, widths: usize, deferred: usize): u32 {
  store<u64>(RESULTS, 0);
  let deferredEnd = deferred;
  // Each time that templates soon fail, they are passed over for four times as long.
  for (let at = start, stretch: usize = 0; at < end;) {
    const stop = parseByTemplates(at, end, values, widths);
    stretch = stop - at < GOOD_RUN ? 4 * stretch + 64 : 0;
    at = nextLine(stop + stretch, end);
    deferredEnd = parseAny(start, stop, at, values, widths, deferredEnd);
  }
  return <u32>((deferredEnd - deferred) >> 3);
}
