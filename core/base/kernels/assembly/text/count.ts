// The plain version is in core/scan/text/lines.ts.
import { bytesBefore, carry, CR, equal, LF, RESULTS, spaces } from './blocks';

/** A lane counts to 255 at most. */
const STRETCH: usize = 254 * 16;
/** Loaded, since V8 builds a constant anew at every use. */
const BYTES = memory.data<u8>([0x0a, 0x0d, 0x21]);

/** Is not zero where an LF is followed by a space or a control character, or a CR by anything but an LF. */
function oddities(at: usize, ends: v128, lf: v128, cr: v128, pastSpace: v128): v128 {
  const next = v128.load(at, 1);
  const afterCr = v128.and(i8x16.eq(v128.load(at), cr), v128.xor(next, lf));
  return v128.or(afterCr, v128.and(ends, i8x16.sub_sat_u(pastSpace, next)));
}

/** In nearly all text a word follows each LF, and an LF each CR, so that LFs tell both counts. Else it returns -1. */
function countUsualEnds(start: usize, end: usize): i32 {
  const lf = v128.load8_splat(BYTES);
  const cr = v128.load8_splat(BYTES, 1);
  const pastSpace = v128.load8_splat(BYTES, 2);
  let total = i32x4.splat(0);
  for (let at = start; at < end;) {
    let counts = i32x4.splat(0);
    let odd = counts;
    for (const stop = min(end, at + STRETCH); at < stop; at += 32) {
      const a = i8x16.eq(v128.load(at), lf);
      const b = i8x16.eq(v128.load(at, 16), lf);
      counts = i8x16.sub(counts, i8x16.add(a, b));
      const oddA = inline.always(oddities(at, a, lf, cr, pastSpace));
      odd = v128.or(odd, v128.or(oddA, inline.always(oddities(at + 16, b, lf, cr, pastSpace))));
    }
    if (v128.any_true(odd)) return -1;
    total = i32x4.add(total, i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(counts)));
  }
  const halves = i32x4.add(total, i32x4.shuffle(total, total, 2, 3, 0, 1));
  return i32x4.extract_lane(halves, 0) + i32x4.extract_lane(halves, 1);
}

function countAny(start: usize, end: usize, rows: u64, ends: u64, inRow: u64): void {
  let afterCr: u64 = 0;
  for (let at = start; at <= end; at += 64) {
    const within = bytesBefore(at, end);
    const cr = equal(at, CR) & within;
    const lf = equal(at, LF) & within;
    ends += popcnt(cr | (lf & ~((cr << 1) | afterCr)));
    afterCr = cr >> 63;
    // Adding a line's words to the run of ones that is the line carries into its end, unless it is blank.
    const lines = ~(cr | lf) & within;
    const words = ~spaces(at) & within;
    const sum = lines + words + inRow;
    rows += popcnt(sum & ~lines);
    inRow = carry(lines, words, sum);
  }
  store<u32>(RESULTS, <u32>rows);
  store<u32>(RESULTS, <u32>ends, 4);
}

/** Leaves the numbers of rows and of line ends. */
export function count(start: usize, end: usize): void {
  // At least one byte stays behind, since the quick count looks at the next.
  const quick: usize = end - start > 32 && load<u8>(start) > 0x20 ? (end - start - 1) & ~31 : 0;
  const ends = quick > 0 ? countUsualEnds(start, start + quick) : -1;
  // The line that the quick count stops in has a word, even if that starts only with the next byte.
  if (ends < 0) countAny(start, end, 0, 0, 0);
  else countAny(start + quick, end, ends, ends, load<u8>(start + quick - 1) === LF ? 0 : 1);
}
