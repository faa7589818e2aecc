// Picks a column out of binary rows. The plain version is in core/formats/ply/codec/binary-read.ts.
export * from './columns';

/**
 * Packs `width` bytes from each of `count` rows, which lie `stride` apart. Whole vectors move whatever the width, each
 * overwriting the excess of the one before, so up to 15 bytes past the last row are read and written.
 */
export function gather(from: usize, stride: usize, to: usize, width: usize, count: u32): void {
  for (; width <= 8 && count >= 4; count -= 4, from += 4 * stride, to += 4 * width) {
    store<u64>(to, load<u64>(from));
    store<u64>(to + width, load<u64>(from + stride));
    store<u64>(to + 2 * width, load<u64>(from + 2 * stride));
    store<u64>(to + 3 * width, load<u64>(from + 3 * stride));
  }
  for (; count > 0; count--, from += stride, to += width) {
    for (let at: usize = 0; at < width; at += 16) v128.store(to + at, v128.load(from + at));
  }
}
