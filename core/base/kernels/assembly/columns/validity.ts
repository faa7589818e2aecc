// The routine of core/scan/validity.ts.

/** All bits set in the lanes of the records that lie at the origin, or else (for `finite`) have finite coordinates. */
function testVector<T>(a: usize, b: usize, c: usize, othersCount: v128, finite: bool): v128 {
  const x = v128.load(a);
  const y = v128.load(b);
  const z = v128.load(c);
  // Only a finite value less itself is zero.
  const tested = finite
    ? v128.add<T>(v128.add<T>(v128.sub<T>(x, x), v128.sub<T>(y, y)), v128.sub<T>(z, z))
    : v128.or(x, v128.and(v128.or(y, z), othersCount));
  return v128.eq<T>(tested, i32x4.splat(0));
}

function testFour<T>(a: usize, b: usize, c: usize, at: usize, othersCount: v128, finite: bool): v128 {
  const first = inline.always(testVector<T>(a + at, b + at, c + at, othersCount, finite));
  if (sizeof<T>() === 4) return first;
  const more = inline.always(testVector<T>(a + at + 16, b + at + 16, c + at + 16, othersCount, finite));
  return i32x4.shuffle(first, more, 0, 2, 4, 6);
}

function testSixteen<T>(a: usize, b: usize, c: usize, othersCount: v128, finite: bool): v128 {
  const step = 4 * sizeof<T>();
  const low = i16x8.narrow_i32x4_s(
    inline.always(testFour<T>(a, b, c, 0, othersCount, finite)),
    inline.always(testFour<T>(a, b, c, step, othersCount, finite)),
  );
  const high = i16x8.narrow_i32x4_s(
    inline.always(testFour<T>(a, b, c, 2 * step, othersCount, finite)),
    inline.always(testFour<T>(a, b, c, 3 * step, othersCount, finite)),
  );
  return i8x16.narrow_i16x8_s(low, high);
}

/**
 * Takes records sixteen at a time, and leaves two words at address 0: the numbers of points and of unflagged misses.
 * `states` and `into` may be 0. A record's byte in `into` is the low byte of `ids` for a point, and the next byte for a miss.
 */
function run<T>(a: usize, b: usize, c: usize, states: usize, count: u32, zeroAxes: u32, into: usize, ids: u32): void {
  const originIsMiss = i32x4.splat(zeroAxes > 0 ? -1 : 0);
  const othersCount = i32x4.splat(zeroAxes === 1 ? 0 : -1);
  const ofPoint = i8x16.splat(i8(ids));
  const ofMiss = i8x16.splat(i8(ids >> 8));
  let points = 0;
  let unflaggedMisses = 0;
  for (let at: usize = 0; at < count; at += 16, a += 16 * sizeof<T>(), b += 16 * sizeof<T>(), c += 16 * sizeof<T>()) {
    const unflagged = states ? i8x16.eq(v128.load(states + at), i32x4.splat(0)) : i32x4.splat(-1);
    const atOrigin = v128.and(originIsMiss, inline.always(testSixteen<T>(a, b, c, othersCount, false)));
    let valid = v128.andnot(unflagged, atOrigin);
    if (isFloat<T>()) valid = v128.and(valid, inline.always(testSixteen<T>(a, b, c, othersCount, true)));
    if (into) v128.store(into + at, v128.bitselect(ofPoint, ofMiss, valid));
    points += popcnt(i8x16.bitmask(valid));
    unflaggedMisses += popcnt(i8x16.bitmask(v128.and(unflagged, atOrigin)));
  }
  store<u32>(0, points);
  store<u32>(4, unflaggedMisses);
}

/** The coordinates are of `type`: 0 for int32, 1 for float32 and 2 for float64. */
export function classify(
  type: u32,
  a: usize,
  b: usize,
  c: usize,
  states: usize,
  count: u32,
  zeroAxes: u32,
  into: usize,
  ids: u32,
): void {
  if (type === 0) run<i32>(a, b, c, states, count, zeroAxes, into, ids);
  else if (type === 1) run<f32>(a, b, c, states, count, zeroAxes, into, ids);
  else run<f64>(a, b, c, states, count, zeroAxes, into, ids);
}
