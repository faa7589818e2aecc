const DECIMAL = /^[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[ed][-+]?\d+)?$/i;
/** C's spellings, and those of older Microsoft runtimes, which pad them with zeros to the asked precision. */
const INFINITE = /^[-+]?(?:inf(?:inity)?|1[.,]#INF0*(?:e\+0+)?|∞)$/i;
const NOT_A_NUMBER = /^[-+]?(?:[qs]?nan(?:[qs]|\(\w*\))?|1[.,]#(?:IND|[QS]NAN)0*(?:e\+0+)?)$/i;

const canonical = (decimal: string): string => decimal.replace(',', '.').replace(/d/i, 'e');

/** The nearest double to a word, in any locale; undefined if the word is not a number. */
export function parseNumber(word: string): number | undefined {
  if (DECIMAL.test(word)) {
    const value = Number(word);
    return Number.isNaN(value) ? Number(canonical(word)) : value;
  }
  if (INFINITE.test(word)) return word.startsWith('-') ? -Infinity : Infinity;
  return NOT_A_NUMBER.test(word) ? NaN : undefined;
}

const single = new Float32Array(1);
const singleBits = new Uint32Array(single.buffer);
const SINGLE_OVERFLOW = 2 ** 128;
/** Every number halfway between two floats is a whole multiple of 2^-150. */
const MIDPOINT_BITS = 150;
/** No midpoint has more significant digits than this, so later ones matter only by being there. */
const MIDPOINT_DIGITS = 120;

/** Positive if the magnitude of a decimal is above `midpoint`, negative if below, 0 if it is the same. */
function compareExactly(word: string, midpoint: number): number {
  const [mantissa, exponent = '0'] = canonical(word).toLowerCase().split('e');
  const [whole, fraction = ''] = mantissa.split('.');
  const digits = (whole + fraction).replace(/^[-+]?0*/, '');
  const [kept, rest] = [digits.slice(0, MIDPOINT_DIGITS), digits.slice(MIDPOINT_DIGITS)];
  const power = Number(exponent) - fraction.length + rest.length;
  const decimal = (BigInt(kept) * 10n ** BigInt(Math.max(power, 0))) << BigInt(MIDPOINT_BITS);
  const binary = BigInt(midpoint * 2 ** MIDPOINT_BITS) * 10n ** BigInt(Math.max(-power, 0));
  if (decimal === binary) return /[1-9]/.test(rest) ? 1 : 0;
  return decimal > binary ? 1 : -1;
}

/**
 * The nearest float32 to a word whose nearest double is `value`. Rounding that double again is wrong only when it
 * has landed exactly halfway between two floats, and then the digits decide.
 */
export function nearestFloat32(word: string, value: number): number {
  const size = Math.abs(value);
  const rounded = Math.fround(size);
  if (rounded === size || !(size < SINGLE_OVERFLOW)) return Math.fround(value);
  single[0] = rounded;
  singleBits[0] += rounded < size ? 1 : -1;
  const [below, above] = rounded < size ? [rounded, single[0]] : [single[0], rounded];
  if (size - below !== Math.min(above, SINGLE_OVERFLOW) - size) return Math.fround(value);
  const side = compareExactly(word, size);
  return Math.sign(value) * (side === 0 ? rounded : side > 0 ? above : below);
}
