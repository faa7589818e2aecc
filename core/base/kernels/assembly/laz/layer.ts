// LAZ's arithmetic coder, in both directions. Each method takes the value to encode, which decoding ignores, and
// returns the value, so that the code above it is the same for both.
import { BitModel, ENTRIES_AT, GUIDE_AT, Model, MODEL_BYTES, STEPS } from './models';

export let encodes = false;

export function setDirection(encoding: bool): void {
  encodes = encoding;
}

/** The number of bits of the last difference that `integer` coded. */
export let lastWidth: u32 = 0;

/** One stream of code. Its bytes run backwards in memory, so that they load and store as one long number. */
@unmanaged
export class Layer {
  /** Encoding: the last eight bytes of the interval's start. */
  low: u64;
  /** Decoding: how far into the interval the code lies. */
  value: u32;
  length: u32;
  /** The lowest of the four bytes that the interval spans, or 0 for a layer that is left out. */
  at: usize;

  open(top: usize): void {
    this.at = top ? top - 4 : 0;
    this.low = 0;
    this.value = load<u32>(this.at);
    this.length = u32.MAX_VALUE;
  }

  /** Ends the code within its interval, on as many zero bytes as that allows. */
  close(): void {
    const unit: u32 = this.length > 1 << 25 ? 1 << 24 : 1 << 16;
    this.put(max<u32>(unit, 1 << 23), u32.MAX_VALUE);
    store<u32>(this.at, (<u32>this.low) & -unit);
  }

  @inline private put(start: u32, length: u32): void {
    const at = this.at;
    const low = this.low + start;
    if (low < start) carry(at + 8);
    store<u64>(at, low);
    const shift = clz(length) & 24;
    this.low = low << shift;
    this.length = length << shift;
    this.at = at - (shift >> 3);
  }

  @inline private take(value: u32, length: u32): void {
    const at = this.at;
    const shift = clz(length) & 24;
    this.value = <u32>(((((<u64>value) << 32) | load<u32>(at - 4)) << shift) >> 32);
    this.length = length << shift;
    this.at = at - (shift >> 3);
  }

  /** Whatever the code holds, the result is below `symbols`. */
  @inline symbol(address: usize, symbols: u32, symbol: u32): u32 {
    const model = changetype<Model>(address);
    if (model.left === 0) model.refresh(symbols, !encodes);
    model.left--;
    const length = this.length;
    const step = length >> 15;
    if (encodes) {
      const start = step * load<u16>(address + 4 * symbol, ENTRIES_AT);
      const end = <u32>load<u16>(address + 4 * symbol, ENTRIES_AT + 4);
      this.put(start, select(length, step * end, end === STEPS) - start);
    } else {
      const value = this.value;
      const within = value - step * model.likelyStart;
      if (within < step * model.likelySteps) {
        symbol = model.likely;
        this.take(within, step * model.likelySteps);
      } else {
        const target = min(value / step, STEPS - 1);
        symbol = load<u16>(address + 2 * (target >> model.guideShift), GUIDE_AT);
        symbol += <u32>(<u32>load<u16>(address + 4 * symbol, ENTRIES_AT + 4) <= target);
        let end: u32;
        while ((end = load<u16>(address + 4 * symbol, ENTRIES_AT + 4)) <= target) symbol++;
        const start = step * load<u16>(address + 4 * symbol, ENTRIES_AT);
        this.take(value - start, select(length, step * end, end === STEPS) - start);
      }
    }
    store<u16>(address + 4 * symbol, load<u16>(address + 4 * symbol, ENTRIES_AT + 2) + 1, ENTRIES_AT + 2);
    return symbol;
  }

  /** `symbol` as a call, which keeps the kernel small where speed does not count. */
  rareSymbol(address: usize, symbols: u32, symbol: u32): u32 {
    return this.symbol(address, symbols, symbol);
  }

  @inline private bit(model: BitModel, bit: u32): u32 {
    if (model.left === 0) model.refresh();
    model.left--;
    const split = model.zeroSteps * (this.length >> 13);
    if (!encodes) bit = <u32>(this.value >= split);
    const length = select(this.length - split, split, bit);
    if (encodes) this.put(split * bit, length);
    else this.take(this.value - split * bit, length);
    model.zeros += 1 - bit;
    return bit;
  }

  /** The low bits of a value, without a model. */
  bits(count: u32, value: u32): u32 {
    if (count > 19) return this.bits(16, value) | (this.bits(count - 16, value >> 16) << 16);
    const step = this.length >> count;
    const mask: u32 = (1 << count) - 1;
    if (encodes) this.put((value & mask) * step, step);
    else {
      value = this.value / step;
      this.take(this.value - value * step, step);
    }
    return value & mask;
  }

  /**
   * A number of `size` bits, as its difference from a prediction: the width of that, its top eight bits and the rest.
   * At `models` lie one model for each width, and then one of the widths for each context.
   */
  integer(models: usize, size: u32, context: u32, predicted: i32, actual: i32): i32 {
    const difference = ((actual - predicted) << (32 - size)) >> (32 - size);
    const magnitude = select(difference - 1, -difference, difference > 0);
    const width = this.symbol(models + (size + 1 + context) * MODEL_BYTES, size + 1, 32 - clz(magnitude));
    lastWidth = width;
    if (width === 0) return predicted + this.bit(changetype<BitModel>(models), difference);
    if (width === 32) return predicted + i32.MIN_VALUE;
    const mask: u32 = (1 << width) - 1;
    const plain = max<u32>(width, 8) - 8;
    const given = (difference - 1) & mask;
    let code = this.symbol(models + width * MODEL_BYTES, 1 << (width - plain), given >> plain);
    if (plain) code = (code << plain) | this.bits(plain, given);
    return predicted + select(code + 1, code - mask, code >> (width - 1));
  }
}

function carry(at: usize): void {
  for (; load<u8>(at) === 0xff; at++) store<u8>(at, 0);
  store<u8>(at, load<u8>(at) + 1);
}

export const LAYER_BYTES: u32 = 32;
export const LAYERS: usize = __heap_base;

export function layer(index: u32): Layer {
  return changetype<Layer>(LAYERS + index * LAYER_BYTES);
}
