// The plain version is in core/text/lines.ts.
import { bytesBefore, carry, CR, equal, LF, RESULTS, spaces } from './blocks';

/** A lane that counts to 255 at most. */
const STRETCH: usize = 255 * 16;

/** In nearly all text a word follows each LF, and an LF each CR, so that LFs tell both counts. Else it returns -1. */
function countUsualEnds(start: usize, end: usize): i32 {
  const lf = i8x16.splat(LF);
  const cr = i8x16.splat(CR);
  const pastSpace = i8x16.splat(0x21);
  let total = i32x4.splat(0);
  for (let at = start; at < end;) {
    let counts = i32x4.splat(0);
    let odd = counts;
    for (const stop = min(end, at + STRETCH); at < stop; at += 16) {
      const bytes = v128.load(at);
      const next = v128.load(at, 1);
      const ends = i8x16.eq(bytes, lf);
      counts = i8x16.sub(counts, ends);
      odd = v128.or(odd, v128.and(ends, i8x16.sub_sat_u(pastSpace, next)));
      odd = v128.or(odd, v128.and(i8x16.eq(bytes, cr), v128.xor(next, lf)));
    }
    if (v128.any_true(odd)) return -1;
    total = i32x4.add(total, i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(counts)));
  }
  const halves = i32x4.add(total, i32x4.shuffle(total, total, 2, 3, 0, 1));
  return i32x4.extract_lane(halves, 0) + i32x4.extract_lane(halves, 1);
}

function countAny(start: usize, end: usize, rows: u64, lineEnds: u64, inRow: u64): void {
  let afterCr: u64 = 0;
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

/** Leaves the numbers of rows and of line ends. */
export function count(start: usize, end: usize): void {
  // At least one byte stays behind, since the quick count looks at the next.
  const quick: usize = end - start > 16 && load<u8>(start) > 0x20 ? (end - start - 1) & ~15 : 0;
  const ends = quick > 0 ? countUsualEnds(start, start + quick) : -1;
  // The line that the quick count stops in has a word, even if that starts only with the next byte.
  if (ends < 0) countAny(start, end, 0, 0, 0);
  else countAny(start + quick, end, ends, ends, load<u8>(start + quick - 1) === LF ? 0 : 1);
}
