/** Sides of a pixel, as sets of its four quadrants. */
export const LEFT = 0b0101;
export const RIGHT = 0b1010;
export const ABOVE = 0b0011;
export const BELOW = 0b1100;
const GAP = 0b10000;

/** The pixels of a tile that no sample covers, and the sides on which samples lie near them. */
export class Gaps {
  /** `GAP` for an uncovered pixel, plus a bit for each quadrant that has a sample. */
  readonly #flags: Uint8Array;
  /** The number of gaps above and to the left of each pixel corner. */
  readonly #counts: Int32Array;
  readonly #stride: number;

  /** `distance` is infinite for uncovered pixels. Null when there are none. */
  static find(distance: Float32Array, width: number): Gaps | null {
    for (let pixel = 0; pixel < distance.length; pixel++)
      if (distance[pixel] === Infinity) return new Gaps(distance, width);
    return null;
  }

  constructor(distance: Float32Array, width: number) {
    const stride = (this.#stride = width + 1);
    const height = distance.length / width;
    const flags = (this.#flags = new Uint8Array(distance.length));
    const counts = (this.#counts = new Int32Array(stride * (height + 1)));
    for (let y = 0, pixel = 0; y < height; y++) {
      for (let x = 1, inRow = 0; x <= width; x++, pixel++) {
        if (distance[pixel] === Infinity) {
          flags[pixel] = GAP;
          inRow++;
        }
        counts[(y + 1) * stride + x] = counts[y * stride + x] + inRow;
      }
    }
  }

  /** Whether there is a gap between these pixels, which are included. */
  anyIn(left: number, top: number, right: number, bottom: number): boolean {
    const counts = this.#counts;
    const above = top * this.#stride;
    const below = (bottom + 1) * this.#stride;
    return counts[below + right + 1] - counts[below + left] > counts[above + right + 1] - counts[above + left];
  }

  /** Notes a sample in these quadrants of a pixel. False if the pixel is no gap. */
  note(pixel: number, quadrants: number): boolean {
    if (this.#flags[pixel] === 0) return false;
    this.#flags[pixel] |= quadrants;
    return true;
  }

  /** Uncovers again each gap that has samples in fewer than this many quadrants: it lies outside the scan, not in it. */
  reopen(distance: Float32Array, quadrants: number): void {
    const flags = this.#flags;
    for (let pixel = 0; pixel < flags.length; pixel++) {
      const flag = flags[pixel];
      if (flag === 0) continue;
      if ((flag & 1) + ((flag >> 1) & 1) + ((flag >> 2) & 1) + ((flag >> 3) & 1) < quadrants)
        distance[pixel] = Infinity;
    }
  }
}
