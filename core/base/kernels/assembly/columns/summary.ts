// The routines of core/scan/summary.ts, one for each type of column. Each takes a whole number of vectors, at most
// 2^16 values, and adds them to four doubles at address 0: the count of finite values, their least, greatest and sum.
// Static data starts at 1024, so the addresses below it are free.

const LOW: usize = 32;
const HIGH: usize = 48;

function report<T>(finite: f64, low: v128, high: v128, sum: f64): void {
  v128.store(LOW, low);
  v128.store(HIGH, high);
  let least = load<f64>(8);
  let greatest = load<f64>(16);
  for (let at: usize = 0; at < 16; at += sizeof<T>()) {
    least = min(least, f64(load<T>(LOW + at)));
    greatest = max(greatest, f64(load<T>(HIGH + at)));
  }
  store<f64>(0, load<f64>(0) + finite);
  store<f64>(8, least);
  store<f64>(16, greatest);
  store<f64>(24, load<f64>(24) + sum);
}

function longSum(longs: v128): f64 {
  return f64(i64x2.extract_lane(longs, 0) + i64x2.extract_lane(longs, 1));
}

/** Adds neighbouring 32-bit lanes into 64-bit ones. */
function widened<T>(words: v128): v128 {
  return isSigned<T>()
    ? i64x2.add(i64x2.extend_low_i32x4_s(words), i64x2.extend_high_i32x4_s(words))
    : i64x2.add(i64x2.extend_low_i32x4_u(words), i64x2.extend_high_i32x4_u(words));
}

function integers<T>(from: usize, count: u32): void {
  let low = v128.load(from);
  let high = low;
  let sums = i32x4.splat(0);
  for (const end = from + count * sizeof<T>(); from < end; from += 16) {
    const values = v128.load(from);
    low = v128.min<T>(low, values);
    high = v128.max<T>(high, values);
    if (sizeof<T>() === 4) sums = i64x2.add(sums, inline.always(widened<T>(values)));
    else if (sizeof<T>() === 2) sums = i32x4.add(sums, v128.extadd_pairwise<T>(values));
    else sums = i32x4.add(sums, i32x4.extadd_pairwise_i16x8_s(v128.extadd_pairwise<T>(values)));
  }
  report<T>(count, low, high, longSum(sizeof<T>() === 4 ? sums : widened<T>(sums)));
}

/** A finite sum shows that every value was finite, as they nearly always are. Returns whether it was. */
function finiteFloats<T>(from: usize, count: u32): bool {
  let low = v128.load(from);
  let high = low;
  let sumsA = f64x2.splat(0);
  let sumsB = sumsA;
  for (const end = from + count * sizeof<T>(); from < end; from += 32) {
    const a = v128.load(from);
    const b = v128.load(from, 16);
    low = v128.pmin<T>(low, v128.pmin<T>(a, b));
    high = v128.pmax<T>(high, v128.pmax<T>(a, b));
    if (sizeof<T>() === 8) {
      sumsA = f64x2.add(f64x2.add(sumsA, a), b);
    } else {
      sumsA = f64x2.add(f64x2.add(sumsA, f64x2.promote_low_f32x4(a)), f64x2.promote_low_f32x4(b));
      sumsB = f64x2.add(sumsB, f64x2.promote_low_f32x4(v128.load64_zero(from, 8)));
      sumsB = f64x2.add(sumsB, f64x2.promote_low_f32x4(v128.load64_zero(from, 24)));
    }
  }
  const sums = f64x2.add(sumsA, sumsB);
  const sum = f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
  if (isFinite(sum)) report<T>(count, low, high, sum);
  return isFinite(sum);
}

function floats<T>(from: usize, count: u32): void {
  if (finiteFloats<T>(from, count)) return;
  const infinity = v128.splat<T>(Infinity as T);
  let low = infinity;
  let high = v128.neg<T>(infinity);
  let counts = i32x4.splat(0);
  let sumsA = f64x2.splat(0);
  let sumsB = sumsA;
  for (const end = from + count * sizeof<T>(); from < end; from += 16) {
    const values = v128.load(from);
    const finiteLanes = v128.lt<T>(v128.abs<T>(values), infinity);
    // The pseudo-minimum and pseudo-maximum pass over NaN, which is what all bits set are.
    const orNaN = v128.or(values, v128.not(finiteLanes));
    const orZero = v128.and(values, finiteLanes);
    low = v128.pmin<T>(low, orNaN);
    high = v128.pmax<T>(high, orNaN);
    counts = i32x4.sub(counts, finiteLanes);
    sumsA = f64x2.add(sumsA, sizeof<T>() === 8 ? orZero : f64x2.promote_low_f32x4(orZero));
    if (sizeof<T>() === 4) sumsB = f64x2.add(sumsB, f64x2.promote_low_f32x4(i64x2.shuffle(orZero, orZero, 1, 1)));
  }
  const sums = f64x2.add(sumsA, sumsB);
  const finite = (longSum(widened<u32>(counts)) * 4) / sizeof<T>();
  report<T>(finite, low, high, f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1));
}

/** `type` counts in the order of `KERNEL_TYPES` in core/scan/summary.ts. */
export function summarise(type: u32, from: usize, count: u32): void {
  if (type === 0) integers<i8>(from, count);
  else if (type === 1) integers<u8>(from, count);
  else if (type === 2) integers<i16>(from, count);
  else if (type === 3) integers<u16>(from, count);
  else if (type === 4) integers<i32>(from, count);
  else if (type === 5) integers<u32>(from, count);
  else if (type === 6) floats<f32>(from, count);
  else floats<f64>(from, count);
}
