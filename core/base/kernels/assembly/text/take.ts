// Takes columns out of rows of doubles. The plain version is in core/scan/text/columns.ts.

/** Rows whose values stay in the fastest cache while each column is taken from them. */
const BLOCK_ROWS: u32 = 256;
/** Added to a double, this leaves the nearest integer in its low bits. Loaded, since V8 builds a constant at every use. */
const ROUNDER = memory.data<f64>([6755399441055744.0]);

/** A column to take, as five words. */
@unmanaged
class Target {
  place!: u32;
  address!: usize;
  /** Bytes a value, and 0 for float32. */
  size!: u32;
  /** The limits of an integer. */
  least!: i32;
  most!: u32;
}

function pair(from: usize, stride: usize): v128 {
  return v128.load64_lane(from + stride, v128.load64_zero(from), 1);
}

function takeFloats<T>(from: usize, stride: usize, count: u32, to: usize): void {
  for (const end = to + count * sizeof<T>(); to < end; from += 4 * stride, to += 4 * sizeof<T>()) {
    const a = inline.always(pair(from, stride));
    const b = inline.always(pair(from + 2 * stride, stride));
    if (sizeof<T>() === 4) {
      v128.store(to, i64x2.shuffle(f32x4.demote_f64x2_zero(a), f32x4.demote_f64x2_zero(b), 0, 2));
    } else {
      v128.store(to, a);
      v128.store(to, b, 16);
    }
  }
}

function takeIntegers(from: usize, stride: usize, count: u32, to: usize, target: Target): bool {
  const size = target.size;
  const least = f64x2.splat(f64(target.least));
  const most = f64x2.splat(f64(target.most));
  const rounder = v128.load64_splat(ROUNDER);
  const lowBytes = size === 1 ? i32x4(0x0c080400, 0, 0, 0) : i32x4(0x05040100, 0x0d0c0908, 0, 0);
  let exact = i32x4.splat(-1);
  for (const end = to + count * size; to < end; from += 4 * stride, to += 4 * size) {
    const a = inline.always(pair(from, stride));
    const b = inline.always(pair(from + 2 * stride, stride));
    const roundedA = f64x2.add(f64x2.pmin(f64x2.pmax(a, least), most), rounder);
    const roundedB = f64x2.add(f64x2.pmin(f64x2.pmax(b, least), most), rounder);
    exact = v128.and(exact, f64x2.eq(f64x2.sub(roundedA, rounder), a));
    exact = v128.and(exact, f64x2.eq(f64x2.sub(roundedB, rounder), b));
    const words = i32x4.shuffle(roundedA, roundedB, 0, 2, 4, 6);
    if (size === 4) v128.store(to, words);
    else if (size === 2) v128.store64_lane(to, i8x16.swizzle(words, lowBytes), 0);
    else v128.store32_lane(to, i8x16.swizzle(words, lowBytes), 0);
  }
  return i64x2.all_true(exact);
}

function takeBlock(values: usize, stride: usize, first: u32, count: u32, targets: usize, end: usize): bool {
  for (let at = targets; at < end; at += offsetof<Target>()) {
    const target = changetype<Target>(at);
    const from = values + stride * first + 8 * target.place;
    if (target.size === 8) takeFloats<f64>(from, stride, count, target.address + 8 * first);
    else if (target.size === 0) takeFloats<f32>(from, stride, count, target.address + 4 * first);
    else if (!takeIntegers(from, stride, count, target.address + target.size * first, target)) return false;
  }
  return true;
}

/** Needs four rows or more. Returns whether every integer column holds exactly its values. */
export function takeColumns(values: usize, width: u32, rows: u32, targets: usize, columns: u32): bool {
  const end = targets + columns * offsetof<Target>();
  for (let first: u32 = 0; first + 4 <= rows; first += BLOCK_ROWS) {
    if (!takeBlock(values, 8 * width, first, min(BLOCK_ROWS, (rows - first) & ~3), targets, end)) return false;
  }
  // Rows go four at a time, so the last four may overlap those before.
  return takeBlock(values, 8 * width, rows - 4, 4, targets, end);
}
