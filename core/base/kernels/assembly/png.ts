// PNG's row filters. `row` and `above` have zeros on their left; all three buffers have 16 spare bytes on their right.

const NONE = 0;
const SUB = 1;
const UP = 2;
const AVERAGE = 3;
const PAETH = 4;

/** Paeth's prediction for eight bytes, each in a 16-bit lane. */
function paeth(left: v128, above: v128, corner: v128): v128 {
  const down = i16x8.sub(above, corner);
  const across = i16x8.sub(left, corner);
  const toLeft = i16x8.abs(down);
  const toAbove = i16x8.abs(across);
  const toCorner = i16x8.abs(i16x8.add(down, across));
  const other = v128.bitselect(corner, above, i16x8.gt_s(toAbove, toCorner));
  return v128.bitselect(other, left, i16x8.gt_s(toLeft, i16x8.min_s(toAbove, toCorner)));
}

export function filterRow(row: usize, above: usize, filtered: usize, stride: usize, step: usize): void {
  store<u8>(filtered, PAETH);
  for (let i: usize = 0; i < stride; i += 8) {
    const left = v128.load8x8_u(row + i - step);
    const predicted = paeth(left, v128.load8x8_u(above + i), v128.load8x8_u(above + i - step));
    const difference = i8x16.sub(v128.load64_zero(row + i), i8x16.narrow_i16x8_u(predicted, predicted));
    v128.store64_lane(filtered + 1 + i, difference, 0);
  }
}

/** Each pixel needs the one before it, so a vector holds one pixel, of up to eight bytes. */
export function unfilterRow(row: usize, above: usize, filtered: usize, stride: usize, step: usize): void {
  const filter = load<u8>(filtered);
  if (filter === NONE) {
    memory.copy(row, filtered + 1, stride);
    return;
  }
  const lowByte = i16x8.splat(0xff);
  let left = i16x8.splat(0);
  let corner = left;
  for (let i: usize = 0; i < stride; i += step) {
    const up = v128.load8x8_u(above + i);
    let predicted = left;
    if (filter === UP) predicted = up;
    else if (filter === AVERAGE) predicted = i16x8.shr_u(i16x8.add(left, up), 1);
    else if (filter !== SUB) predicted = paeth(left, up, corner);
    left = v128.and(i16x8.add(v128.load8x8_u(filtered + 1 + i), predicted), lowByte);
    corner = up;
    v128.store64_lane(row + i, i8x16.narrow_i16x8_u(left, left), 0);
  }
}
