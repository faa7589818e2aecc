/** A small seeded generator. Each case has its own, so that any case can be run again alone. */
export class Random {
  #state: number;

  constructor(seed: number, stream: number) {
    this.#state = seed;
    this.#state = this.#next() ^ stream;
    this.#state = this.#next();
  }

  #next() {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.#state ^ (this.#state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return (mixed ^ (mixed >>> 15)) >>> 0;
  }

  /** From 0 up to, but not including, `limit`. */
  below(limit: number) {
    return Math.floor((this.#next() / 2 ** 32) * limit);
  }

  chance(probability: number) {
    return this.#next() / 2 ** 32 < probability;
  }

  pick<T>(items: readonly T[]) {
    return items[this.below(items.length)];
  }
}
