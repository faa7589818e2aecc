/** The side of the squares in which pieces are drawn, in pixels. */
export const SQUARE = 128;

/** Surfaces within this many metres, or pixels, are one that several stations saw. */
const SAME_SURFACE = { metres: 0.03, pixels: 1.5 };
/** What a fragment holds before its values: its pixel, its weight and its z. */
const HEAD = 3;

/** For each pixel the nearest surface, as a weighted mean of all that lies on it. */
export class Layers {
  /** The values of the fragment that is added next. */
  readonly next: Float64Array;
  /** A pixel's weight, 0 while it is empty, then its z and its values. */
  readonly pixels: Float64Array;
  readonly stride: number;
  readonly #width: number;
  readonly #thickness: number;

  constructor(width: number, height: number, channels: number, pixelSize: number) {
    this.next = new Float64Array(channels);
    this.stride = 2 + channels;
    this.pixels = new Float64Array(width * height * this.stride);
    this.#width = width;
    this.#thickness = Math.min(20 * pixelSize, Math.max(SAME_SURFACE.metres, SAME_SURFACE.pixels * pixelSize));
  }

  add(pixel: number, z: number, weight: number): void {
    const { pixels, next } = this;
    const at = pixel * this.stride;
    const rise = pixels[at] > 0 ? z - pixels[at + 1] : Infinity;
    if (rise < -this.#thickness || Number.isNaN(next[0])) return;
    const share = weight / (pixels[at] = rise > this.#thickness ? weight : pixels[at] + weight);
    pixels[at + 1] += share * (z - pixels[at + 1]);
    for (let n = 0; n < next.length; n++) pixels[at + 2 + n] += share * (next[n] - pixels[at + 2 + n]);
  }

  /** Empties a square that starts at `left` and `top` into fragments, and widens `extent` to hold them. */
  take(left: number, top: number, extent: number[]): Float32Array {
    const { pixels, stride } = this;
    const fragments = new Float32Array((pixels.length / stride) * (stride + 1));
    let length = 0;
    for (let pixel = 0, at = 0; at < pixels.length; pixel++, at += stride) {
      if (pixels[at] === 0) continue;
      fragments[length++] = pixel;
      for (let n = 0; n < stride; n++) fragments[length++] = pixels[at + n];
      pixels[at] = 0;
      extent[0] = Math.min(extent[0], left + (pixel % SQUARE));
      extent[1] = Math.min(extent[1], top + Math.floor(pixel / SQUARE));
      extent[2] = Math.max(extent[2], left + (pixel % SQUARE));
      extent[3] = Math.max(extent[3], top + Math.floor(pixel / SQUARE));
      extent[4] = Math.min(extent[4], pixels[at + 1]);
      extent[5] = Math.max(extent[5], pixels[at + 1]);
    }
    return fragments.subarray(0, length);
  }

  /** Adds the fragments of a square that starts at `left` and `top` of these pixels. */
  addTaken(fragments: Float32Array, left: number, top: number): void {
    const { next, stride } = this;
    const height = this.pixels.length / stride / this.#width;
    for (let at = 0; at < fragments.length; at += stride + 1) {
      const u = left + (fragments[at] % SQUARE);
      const v = top + Math.floor(fragments[at] / SQUARE);
      if (u < 0 || v < 0 || u >= this.#width || v >= height) continue;
      for (let n = 0; n < next.length; n++) next[n] = fragments[at + HEAD + n];
      this.add(v * this.#width + u, fragments[at + 2], fragments[at + 1]);
    }
  }
}
