// The routines of core/scan/validity.ts, one for each type of coordinate.

/** All bits set in the lanes of four records where the value at `at` is zero, or else (for `finite`) is finite. */
function testFour<T>(at: usize, finite: bool): v128 {
  const values = v128.load(at);
  if (!isFloat<T>()) return finite ? i32x4.splat(-1) : i32x4.eq(values, i32x4.splat(0));
  const zero = v128.splat<T>(0 as T);
  // Only a finite value less itself is zero.
  const first = v128.eq<T>(finite ? v128.sub<T>(values, values) : values, zero);
  if (sizeof<T>() === 4) return first;
  const more = v128.load(at, 16);
  return i32x4.shuffle(first, v128.eq<T>(finite ? v128.sub<T>(more, more) : more, zero), 0, 2, 4, 6);
}

/**
 * Replaces each byte at `states` with 1 for a point and 0 for a miss, four at a time, and returns the number of
 * unflagged misses. The columns of the three axes are `stride` bytes apart.
 */
function validity<T>(a: usize, stride: usize, states: usize, count: u32, zeroAxes: u32): u32 {
  const originIsMiss = i32x4.splat(zeroAxes > 0 ? -1 : 0);
  const firstDecides = i32x4.splat(zeroAxes === 1 ? -1 : 0);
  let unflaggedMisses: u32 = 0;
  for (const end = states + count; states < end; states += 4, a += 4 * sizeof<T>()) {
    const b = a + stride;
    const c = b + stride;
    const state = i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(states)));
    const unflagged = i32x4.eq(state, i32x4.splat(0));
    const othersZero = v128.or(
      firstDecides,
      v128.and(inline.always(testFour<T>(b, false)), inline.always(testFour<T>(c, false))),
    );
    const atOrigin = v128.and(v128.and(originIsMiss, inline.always(testFour<T>(a, false))), othersZero);
    const othersFinite = v128.and(inline.always(testFour<T>(b, true)), inline.always(testFour<T>(c, true)));
    const finite = v128.and(inline.always(testFour<T>(a, true)), othersFinite);
    const valid = v128.andnot(v128.and(unflagged, finite), atOrigin);
    const lowBytes = i8x16.shuffle(valid, valid, 0, 4, 8, 12, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0);
    store<u32>(states, i32x4.extract_lane(lowBytes, 0) & 0x01010101);
    unflaggedMisses += popcnt(i32x4.bitmask(v128.and(unflagged, atOrigin)));
  }
  return unflaggedMisses;
}

export function ofInt32Array(a: usize, stride: usize, states: usize, count: u32, zeroAxes: u32): u32 {
  return validity<i32>(a, stride, states, count, zeroAxes);
}

export function ofFloat32Array(a: usize, stride: usize, states: usize, count: u32, zeroAxes: u32): u32 {
  return validity<f32>(a, stride, states, count, zeroAxes);
}

export function ofFloat64Array(a: usize, stride: usize, states: usize, count: u32, zeroAxes: u32): u32 {
  return validity<f64>(a, stride, states, count, zeroAxes);
}
