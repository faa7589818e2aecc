// LAZ's adaptive models. Zeroing the first eight bytes of one makes it forget all; it sets itself up at its next use.

/** Room for 256 symbols. A model of more takes two places. */
export const MODEL_BYTES: u32 = 1600;
/** The symbols share this many steps of the interval. */
export const STEPS: u32 = 1 << 15;
export const GUIDE_AT: u32 = 32;
export const ENTRIES_AT: u32 = 560;

/**
 * After these members comes a guide, which gives the symbol at the start of each equal stretch of the steps, and then
 * an entry for each symbol: its first step and its count, in 16 bits each.
 */
@unmanaged
export class Model {
  /** Symbols until the shares are worked out again. */
  left: u32;
  cycle: u32;
  total: u32;
  guideShift: u32;
  /** A symbol so common that trying it first pays. Without one, `likelySteps` is 0. */
  likely: u32;
  likelyStart: u32;
  likelySteps: u32;

  refresh(symbols: u32, decodes: bool): void {
    const first = changetype<usize>(this) + ENTRIES_AT;
    const end = first + 4 * symbols;
    let total = this.total + this.cycle;
    if (this.cycle === 0) {
      for (let entry = first; entry < end; entry += 4) store<u16>(entry, 1, 2);
      store<u16>(end, STEPS);
      total = symbols;
    } else if (total > STEPS) {
      total = 0;
      for (let entry = first; entry < end; entry += 4) {
        const half = (<u32>load<u16>(entry, 2) + 1) >> 1;
        store<u16>(entry, half, 2);
        total += half;
      }
    }
    this.total = total;
    this.cycle = this.cycle ? min((5 * this.cycle) >> 2, 8 * (symbols + 6)) : (symbols + 6) >> 1;
    this.left = this.cycle;
    const scale = <u32>0x80000000 / total;
    for (let entry = first, below: u32 = 0; entry < end; entry += 4) {
      store<u16>(entry, (scale * below) >> 16);
      below += load<u16>(entry, 2);
    }
    if (decodes) this.makeGuide(symbols);
  }

  private makeGuide(symbols: u32): void {
    const self = changetype<usize>(this);
    const shift = max<u32>(7, clz(symbols) - 18);
    this.guideShift = shift;
    this.likelySteps = 0;
    for (let symbol: u32 = 0, start: u32 = 0, place: u32 = 0; symbol < symbols; symbol++) {
      const end = <u32>load<u16>(self + 4 * symbol, ENTRIES_AT + 4);
      const next = (end + (1 << shift) - 1) >> shift;
      // Four places at a time. The symbols that follow overwrite the excess.
      do store<u64>(self + 2 * place, <u64>symbol * 0x0001000100010001, GUIDE_AT);
      while ((place += 4) < next);
      if (end - start > (3 * STEPS) / 4 && end < STEPS) {
        this.likely = symbol;
        this.likelyStart = start;
        this.likelySteps = end - start;
      }
      place = next;
      start = end;
    }
  }
}

@unmanaged
export class BitModel {
  left: u32;
  cycle: u32;
  total: u32;
  zeros: u32;
  /** Of 2^13. */
  zeroSteps: u32;

  refresh(): void {
    this.total = this.cycle ? this.total + this.cycle : 2;
    if (this.cycle === 0) this.zeros = 1;
    if (this.total > 1 << 13) {
      this.zeros = (this.zeros + 1) >> 1;
      this.total = max((this.total + 1) >> 1, this.zeros + 1);
    }
    this.zeroSteps = (this.zeros * (<u32>0x80000000 / this.total)) >> 18;
    this.cycle = this.cycle ? min<u32>((5 * this.cycle) >> 2, 64) : 4;
    this.left = this.cycle;
  }
}

/** LAZ's running estimate of a median: five sorted values, of which a new one drops the highest or the lowest. */
@unmanaged
export class Median {
  first: i32;
  second: i32;
  middle: i32;
  fourth: i32;
  fifth: i32;
  dropsLowest: i32;

  @inline add(value: i32): void {
    const kept = changetype<usize>(this) + 4 * this.dropsLowest;
    const a = load<i32>(kept);
    const b = load<i32>(kept, 4);
    const c = load<i32>(kept, 8);
    const d = load<i32>(kept, 12);
    this.dropsLowest = <i32>(<i64>value >= <i64>this.middle + this.dropsLowest);
    this.first = min(a, value);
    this.second = max(a, min(b, value));
    this.middle = max(b, min(c, value));
    this.fourth = max(c, min(d, value));
    this.fifth = max(d, value);
  }
}
