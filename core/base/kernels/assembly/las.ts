// Picks a field out of LAS records. The plain version is in core/formats/las/decode.ts.
export * from './columns';

/** Stores overlap, each overwriting the excess of the one before, so up to 7 bytes past the last value are touched. */
export function gather(from: usize, stride: usize, to: usize, width: usize, count: u32, shift: u32, mask: i32): void {
  const bits = <u64>(<i64>mask);
  for (; count >= 4; count -= 4, from += 4 * stride, to += 4 * width) {
    store<u64>(to, (load<u64>(from) >> shift) & bits);
    store<u64>(to + width, (load<u64>(from + stride) >> shift) & bits);
    store<u64>(to + 2 * width, (load<u64>(from + 2 * stride) >> shift) & bits);
    store<u64>(to + 3 * width, (load<u64>(from + 3 * stride) >> shift) & bits);
  }
  for (; count > 0; count--, from += stride, to += width) store<u64>(to, (load<u64>(from) >> shift) & bits);
}
