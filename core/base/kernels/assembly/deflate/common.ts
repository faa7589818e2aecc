export const END_OF_BLOCK = 256;
export const LENGTH_SYMBOLS = 19;
/** The order in which a block's header gives the lengths of the codes for code lengths. */
export const LENGTH_ORDER = memory.data<u8>([16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]);

export function word(table: usize, index: i32): i32 {
  return load<i32>(table + ((<usize>index) << 2));
}

export function setWord(table: usize, index: i32, value: i32): void {
  store<i32>(table + ((<usize>index) << 2), value);
}

export function addToWord(table: usize, index: i32, amount: i32): void {
  setWord(table, index, word(table, index) + amount);
}

/** Deflate stores a code with its last bit first. */
export function reverse(code: i32, length: i32): i32 {
  let reversed = 0;
  for (let bit = 0; bit < length; bit++) reversed = (reversed << 1) | ((code >> bit) & 1);
  return reversed;
}
