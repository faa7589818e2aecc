export const LF = 0x0a;
export const CR = 0x0d;
export const SPACE = 0x20;
export const MINUS = 0x2d;
export const POINT = 0x2e;
export const COMMA = 0x2c;
export const ZERO = 0x30;

export const isLineEnd = (byte: number): boolean => byte === LF || byte === CR;

/** A space, a tab, a line end, or one of the two rare controls between those. */
export const isSpace = (byte: number): boolean => byte === SPACE || (byte >= 0x09 && byte <= CR);

/** Those that a double holds exactly. */
export const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** With at most this many digits a decimal's digits are an exact double, so one division rounds it correctly. */
export const EXACT_DIGITS = 15;

/** With at most this many decimals, rounding that double again to float32 is correct too, because 5^12 < 2^28. */
export const EXACT_DECIMALS = 12;
