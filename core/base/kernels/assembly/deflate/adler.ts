const ADLER_MODULUS = 65521;

function sumOfLanes(lanes: v128): u64 {
  const lane0 = <u64>(<u32>i32x4.extract_lane(lanes, 0));
  return (
    lane0 + <u32>i32x4.extract_lane(lanes, 1) + <u32>i32x4.extract_lane(lanes, 2) + <u32>i32x4.extract_lane(lanes, 3)
  );
}

export function adler32(at: usize, length: usize): u32 {
  const end = at + length;
  let low: u64 = 1;
  let high: u64 = 0;
  while (at + 16 <= end) {
    // So few vectors cannot overflow a lane.
    const bytes = min<usize>(4096, (end - at) & ~15);
    let sums = i32x4.splat(0);
    let earlierSums = sums;
    let weighted = sums;
    for (const stop = at + bytes; at < stop; at += 16) {
      const values = v128.load(at);
      const front = i32x4.dot_i16x8_s(i16x8.extend_low_i8x16_u(values), i16x8(16, 15, 14, 13, 12, 11, 10, 9));
      const back = i32x4.dot_i16x8_s(i16x8.extend_high_i8x16_u(values), i16x8(8, 7, 6, 5, 4, 3, 2, 1));
      earlierSums = i32x4.add(earlierSums, sums);
      sums = i32x4.add(sums, i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(values)));
      weighted = i32x4.add(weighted, i32x4.add(front, back));
    }
    high = (high + bytes * low + 16 * sumOfLanes(earlierSums) + sumOfLanes(weighted)) % ADLER_MODULUS;
    low = (low + sumOfLanes(sums)) % ADLER_MODULUS;
  }
  for (; at < end; at++) {
    low += load<u8>(at);
    high += low;
  }
  return <u32>(((high % ADLER_MODULUS) << 16) | (low % ADLER_MODULUS));
}
