// TIFF's horizontal predictor on `length` bytes in rows of `stride`, pixels of `step` and values of `size`.

/** Both buffers need 16 spare bytes after their end. */
export function subtractLeft(
  source: usize,
  target: usize,
  length: usize,
  stride: usize,
  step: usize,
  size: usize,
): void {
  for (let row: usize = 0; row < length; row += stride) {
    for (let at = row; at < row + step; at++) store<u8>(target + at, load<u8>(source + at));
    for (let at = row + step; at < row + stride; at += 16) {
      const values = v128.load(source + at);
      const left = v128.load(source + at - step);
      if (size === 4) v128.store(target + at, i32x4.sub(values, left));
      else if (size === 2) v128.store(target + at, i16x8.sub(values, left));
      else v128.store(target + at, size === 1 ? i8x16.sub(values, left) : i64x2.sub(values, left));
    }
  }
}

function sumRows<T>(start: usize, length: usize, stride: usize, step: usize): void {
  for (let row = start; row < start + length; row += stride) {
    for (let channel = row; channel < row + step; channel += sizeof<T>()) {
      let sum: u64 = 0;
      for (let at = channel; at < row + stride; at += step) {
        sum += <u64>load<T>(at);
        store<T>(at, <T>sum);
      }
    }
  }
}

export function addLeft(start: usize, length: usize, stride: usize, step: usize, size: usize): void {
  if (size === 1) sumRows<u8>(start, length, stride, step);
  else if (size === 2) sumRows<u16>(start, length, stride, step);
  else if (size === 4) sumRows<u32>(start, length, stride, step);
  else sumRows<u64>(start, length, stride, step);
}
