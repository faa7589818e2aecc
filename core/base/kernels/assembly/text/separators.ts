// Turns delimited lines into words parted by spaces. What it cannot serve is split cell by cell in JavaScript.
import { CR, LF } from './blocks';

/** Returns whether each cell was one word: none empty but the last of a line, and no space after a word. */
export function blankSeparators(start: usize, end: usize, separator: u8): bool {
  const wanted = i8x16.splat(separator);
  const space = i8x16.splat(0x20);
  const lf = i8x16.splat(LF);
  const cr = i8x16.splat(CR);
  v128.store(end, lf);
  let before = i8x16.splat(0);
  let odd = before;
  for (let at = start; at < end; at += 16) {
    const bytes = v128.load(at);
    const separators = i8x16.eq(bytes, wanted);
    const words = v128.andnot(i8x16.gt_u(bytes, space), separators);
    const blanks = v128.not(v128.or(v128.or(words, separators), v128.or(i8x16.eq(bytes, lf), i8x16.eq(bytes, cr))));
    const afterWord = i8x16.shuffle(before, words, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30);
    odd = v128.or(odd, v128.bitselect(blanks, separators, afterWord));
    v128.store(at, v128.bitselect(space, bytes, separators));
    before = words;
  }
  return !v128.any_true(odd);
}
