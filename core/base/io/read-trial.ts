const TRIAL_READS = 6;
/** Mapping is given up if it takes this many times as long. */
const TOLERATED_RATIO = 1.5;

/**
 * Whether mapping pays. It is usually as fast as positioned reads, but some virtual machines emulate page tables, and
 * there it takes four times as long. So the first reads take turns, and the quickest of each kind decide.
 */
export class ReadTrial {
  #reads = 0;
  #quickest = { mapped: Infinity, positioned: Infinity };

  get isOver(): boolean {
    return this.#reads >= TRIAL_READS;
  }

  get mapsNext(): boolean {
    const { mapped, positioned } = this.#quickest;
    return this.isOver ? mapped <= TOLERATED_RATIO * positioned : this.#reads % 2 === 0;
  }

  /** Notes how long the read took that `mapsNext` asked for. */
  record(timePerByte: number): void {
    if (this.isOver) return;
    const kind = this.mapsNext ? 'mapped' : 'positioned';
    this.#quickest[kind] = Math.min(this.#quickest[kind], timePerByte);
    this.#reads++;
  }
}
