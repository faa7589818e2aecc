/** Sides of a pixel, as sets of its four quadrants. */
export const LEFT = 0b0101;
export const RIGHT = 0b1010;
export const ABOVE = 0b0011;
export const BELOW = 0b1100;
const GAP = 0b10000;

/** The pixels of a tile that no sample covers, and the sides on which samples lie near them. */
export class Gaps {
  /** `GAP` for an uncovered pixel, plus a bit for each quadrant that has a sample. */
  readonly #marks: Uint8Array;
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
    const marks = (this.#marks = new Uint8Array(distance.length));
    const counts = (this.#counts = new Int32Array(stride * (height + 1)));
    for (let y = 0, pixel = 0; y < height; y++) {
      for (let x = 1, inRow = 0; x <= width; x++, pixel++) {
        if (distance[pixel] === Infinity) {
          marks[pixel] = GAP;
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
    if (this.#marks[pixel] === 0) return false;
    this.#marks[pixel] |= quadrants;
    return true;
  }

  /** Uncovers again each gap that has samples in fewer than this many quadrants: it lies outside the scan, not in it. */
  reopen(distance: Float32Array, quadrants: number): void {
    const marks = this.#marks;
    for (let pixel = 0; pixel < marks.length; pixel++) {
      const mark = marks[pixel];
      if (mark === 0) continue;
      if ((mark & 1) + ((mark >> 1) & 1) + ((mark >> 2) & 1) + ((mark >> 3) & 1) < quadrants)
        distance[pixel] = Infinity;
    }
  }
}
