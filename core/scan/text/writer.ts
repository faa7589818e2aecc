import { EXACT_DECIMALS, EXACT_DIGITS, MINUS, POINT, POWERS_OF_TEN, ZERO } from './characters.ts';
import { nearestFloat32 } from './number.ts';

/** More than the longest number. */
const NUMBER_BYTES = 32;
/** Micrometres, which most measured values have at most. Their digits are cheap to find. */
const COMMON_DECIMALS = 6;
const BILLION = 1e9;
const MAX_DIGITS_VALUE = POWERS_OF_TEN[EXACT_DIGITS];
/** Any decimal of six digits survives a trip through float32, and nine digits always bring a float32 back. */
const [MIN_SINGLE_DIGITS, MAX_SINGLE_DIGITS] = [6, 9];

function digitCount(whole: number): number {
  let count = 1;
  while (whole >= POWERS_OF_TEN[count]) count++;
  return count;
}

function shortestFloat32(size: number): string {
  for (let digits = 1; ; digits++) {
    const word = size.toPrecision(digits);
    const value = Number(word);
    // Many readers round by way of a double, so the word must suit them too.
    if (Math.fround(value) === size && nearestFloat32(word, value) === size) return String(value);
  }
}

/** Builds text as bytes. Numbers take the fewest digits that read back as the same value, in any locale. */
export class TextWriter {
  #bytes: Uint8Array;
  #length = 0;

  constructor(expectedBytes = 1024) {
    this.#bytes = new Uint8Array(expectedBytes + NUMBER_BYTES);
  }

  /** What has been written: a view of the writer's own buffer. */
  bytes(): Uint8Array {
    return this.#bytes.subarray(0, this.#length);
  }

  byte(code: number): void {
    this.#reserve(1);
    this.#bytes[this.#length++] = code;
  }

  ascii(text: string): void {
    this.#reserve(text.length);
    for (let i = 0; i < text.length; i++) this.#bytes[this.#length++] = text.charCodeAt(i);
  }

  /** Any double, integers included. Writes `nan`, `inf`, `-inf` and `-0`. */
  number(value: number): void {
    const size = this.#sign(value);
    if (size < BILLION && (size | 0) === size) return this.#digits(size, digitCount(size));
    if (!(size < MAX_DIGITS_VALUE)) return this.#unusual(size);
    if (size < BILLION && this.#tryDouble(size, COMMON_DECIMALS)) return;
    if (!this.#tryDouble(size, EXACT_DIGITS - (size < 1 ? 0 : digitCount(size)))) this.#unusual(size);
  }

  /** A value that a float32 holds. */
  float32(value: number): void {
    if (!Number.isFinite(value) || value === 0) return this.number(value);
    const size = this.#sign(value);
    let wholeDigits = size < BILLION ? digitCount(size) : Infinity;
    while (wholeDigits <= 1 && wholeDigits > -EXACT_DECIMALS && size * POWERS_OF_TEN[1 - wholeDigits] < 1)
      wholeDigits--;
    for (let digits = MIN_SINGLE_DIGITS; digits <= MAX_SINGLE_DIGITS; digits++) {
      const decimals = Math.max(0, digits - wholeDigits);
      if (decimals > EXACT_DECIMALS || wholeDigits === Infinity) break;
      const scaled = Math.round(size * POWERS_OF_TEN[decimals]);
      if (Math.fround(scaled / POWERS_OF_TEN[decimals]) === size) return this.#decimal(scaled, decimals);
    }
    this.ascii(shortestFloat32(size));
  }

  #reserve(bytes: number): void {
    if (this.#length + bytes <= this.#bytes.length) return;
    const larger = new Uint8Array(2 * this.#bytes.length + bytes);
    larger.set(this.bytes());
    this.#bytes = larger;
  }

  /** Makes room for a number, writes its sign and returns its magnitude. */
  #sign(value: number): number {
    this.#reserve(NUMBER_BYTES);
    if (value < 0 || Object.is(value, -0)) this.#bytes[this.#length++] = MINUS;
    return Math.abs(value);
  }

  #unusual(size: number): void {
    this.ascii(Number.isFinite(size) ? String(size) : Number.isNaN(size) ? 'nan' : 'inf');
  }

  #tryDouble(size: number, decimals: number): boolean {
    const scaled = Math.round(size * POWERS_OF_TEN[decimals]);
    if (scaled / POWERS_OF_TEN[decimals] !== size) return false;
    this.#decimal(scaled, decimals);
    return true;
  }

  /** Writes `scaled / 10^decimals` without trailing zeros. */
  #decimal(scaled: number, decimals: number): void {
    const whole = Math.floor(scaled / POWERS_OF_TEN[decimals]);
    const fraction = scaled - whole * POWERS_OF_TEN[decimals];
    this.#digits(whole, digitCount(whole));
    if (fraction === 0) return;
    this.#bytes[this.#length++] = POINT;
    this.#digits(fraction, decimals);
    while (this.#bytes[this.#length - 1] === ZERO) this.#length--;
  }

  /** Exactly `count` digits, in pieces small enough for integer arithmetic. */
  #digits(value: number, count: number): void {
    if (count > 9) {
      const high = Math.floor(value / BILLION);
      this.#digits(high, count - 9);
      return this.#digits(value - high * BILLION, 9);
    }
    const bytes = this.#bytes;
    const start = this.#length;
    for (let at = start + count - 1, rest = value | 0; at >= start; at--) {
      const next = (rest / 10) | 0;
      bytes[at] = ZERO + rest - next * 10;
      rest = next;
    }
    this.#length = start + count;
  }
}

export function formatNumber(value: number): string {
  const writer = new TextWriter(0);
  writer.number(value);
  return String.fromCharCode(...writer.bytes());
}
