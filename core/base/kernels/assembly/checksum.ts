// The checksum of a stack's images.

function mix(words: v128, keys: v128): v128 {
  const once = i32x4.mul(words, keys);
  const twice = i32x4.mul(v128.xor(once, i32x4.shr_u(once, 16)), keys);
  return v128.xor(twice, i32x4.shr_u(twice, 16));
}

/**
 * Sums `rows` rows of `count` words of `size` bytes. The keys of a row's first four words are in memory at `firstKeys`;
 * they rise by `groupStep` for each further four, and by `rowStep` for each further row.
 */
export function sumWords(
  at: usize,
  size: i32,
  count: i32,
  rows: i32,
  firstKeys: usize,
  groupStep: i32,
  rowStep: i32,
): i32 {
  const lastGroup = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(count & 3));
  const step = i32x4.splat(groupStep);
  let sums = i32x4.splat(0);
  for (let row = 0; row < rows; row++, at += count * size) {
    let keys = i32x4.add(v128.load(firstKeys), i32x4.splat(row * rowStep));
    for (let i = 0; i < count; i += 4, keys = i32x4.add(keys, step)) {
      let words = v128.load(at + i * size);
      if (size === 1) words = i16x8.extend_low_i8x16_u(words);
      if (size <= 2) words = i32x4.extend_low_i16x8_u(words);
      if (i + 4 > count) words = v128.and(words, lastGroup);
      sums = i32x4.add(sums, inline.always(mix(words, keys)));
    }
  }
  const pairs = i32x4.add(sums, i32x4.shuffle(sums, sums, 2, 3, 0, 1));
  return i32x4.extract_lane(pairs, 0) + i32x4.extract_lane(pairs, 1);
}
