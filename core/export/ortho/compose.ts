import { fileRef, withSource } from '../../base/io/source.ts';
import { bytesOf } from '../../scan/field.ts';
import { withMargin, type Rectangle } from '../../scan/raster/window.ts';
import { Layers, SQUARE } from './layers.ts';

export const RUN_VALUES = 5;

/** The fragments of all the pieces, as the input of a picture. */
export interface Composition {
  /** With a piece's number, its scratch file. */
  path: string;
  /** For each square of each piece: the piece's number, the square's corner in the image, and its bytes from and to. */
  runs: Float64Array;
  channels: number;
  pixelSize: number;
  /** The widest gap that is closed, in pixels. */
  gap: number;
  /** A pixel's value is `offset + factor *` its own, or its z where there are no channels. */
  factor: number;
  offset: number;
}

/** Closes the gaps in a surface along each line of pixels, and narrower ones between two surfaces. */
function closeGaps(
  { pixels, stride }: Layers,
  lines: number,
  length: number,
  [across, along]: number[],
  { gap, pixelSize }: Composition,
): void {
  for (let line = 0; line < lines; line++) {
    for (let n = 0, last = -Infinity; n < length; n++) {
      const to = (line * across + n * along) * stride;
      if (pixels[to] === 0) continue;
      const span = n - last;
      last = n;
      if (span === 1 || span > gap + 1) continue;
      const from = to - span * along * stride;
      const isStep = Math.abs(pixels[to + 1] - pixels[from + 1]) > 0.3 * span * pixelSize;
      if (isStep && span > gap / 3 + 1) continue;
      for (let k = 1; k < span; k++) {
        // At a step, what is hidden belongs to the farther side.
        const share = isStep ? Number(pixels[to + 1] < pixels[from + 1]) : k / span;
        for (let m = 0; m < stride; m++)
          pixels[from + k * along * stride + m] = (1 - share) * pixels[from + m] + share * pixels[to + m];
      }
    }
  }
}

/** A picture's values. */
export function compose({ input, rectangle }: { input: Composition; rectangle: Rectangle }): Float64Array[] {
  const { path, runs, channels, pixelSize, gap, factor, offset } = input;
  const { x, y, width, height } = withMargin(rectangle, gap);
  const layers = new Layers(width, height, channels, pixelSize);
  for (let at = 0; at < runs.length; at += RUN_VALUES) {
    const left = runs[at + 1] - x;
    const top = runs[at + 2] - y;
    if (left >= width || top >= height || left <= -SQUARE || top <= -SQUARE) continue;
    const fragments = new Float32Array((runs[at + 4] - runs[at + 3]) / 4);
    withSource(fileRef(`${path}.${runs[at]}`), (source) => source.readInto(bytesOf(fragments), runs[at + 3]), {
      mapped: false,
    });
    layers.addTaken(fragments, left, top);
  }
  closeGaps(layers, height, width, [width, 1], input);
  closeGaps(layers, width, height, [1, width], input);
  const { pixels, stride } = layers;
  return Array.from({ length: channels || 1 }, (_, channel) => {
    const values = new Float64Array(rectangle.width * rectangle.height);
    for (let row = 0, i = 0; row < rectangle.height; row++) {
      for (let n = 0, at = ((row + gap) * width + gap) * stride; n < rectangle.width; n++, at += stride)
        values[i++] = pixels[at] > 0 ? offset + factor * pixels[at + (channels ? 2 + channel : 1)] : NaN;
    }
    return values;
  });
}
