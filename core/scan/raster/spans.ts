// Scanners record line by line, so records move to and from images in spans: neighbours along a row or a column.
import { loadKernel, reserve, type Kernel } from '../../base/kernels/load.ts';

/** A span is four int32: its start in the sequence and in the image, its length, and its step in the image. */
export const SPAN_VALUES = 4;
export const SPAN_BYTES = 4 * SPAN_VALUES;

interface SpanKernel extends Kernel {
  /** `spans`, `sequence` and `image` are byte positions in the workspace. Values have `size` bytes. */
  moveSpans(spans: number, count: number, sequence: number, image: number, size: number, toImage: boolean): void;
}

/** This thread's memory for moving spans. Use it without an `await` in between. */
export interface Workspace extends Pick<SpanKernel, 'moveSpans'> {
  buffer: ArrayBuffer;
  bytes: Uint8Array;
}

/** What a thread's workspace and the memories of its other kernels grow to, for the pool's memory budget. */
export const KERNEL_MEMORY = 12 << 20;

export const aligned = (bytes: number): number => 8 * Math.ceil(bytes / 8);

function plainWorkspace(buffer: ArrayBuffer): Workspace {
  const views = {
    1: new Uint8Array(buffer),
    2: new Uint16Array(buffer),
    4: new Int32Array(buffer),
    8: new BigInt64Array(buffer),
  };
  return {
    buffer,
    bytes: views[1],
    moveSpans(spans, count, sequence, image, size, toImage) {
      const values = views[size as keyof typeof views];
      const table = new Int32Array(buffer, spans, SPAN_VALUES * count);
      for (let span = 0; span < table.length; span += SPAN_VALUES) {
        let inSequence = sequence / size + table[span];
        let inImage = image / size + table[span + 1];
        for (const end = inSequence + table[span + 2]; inSequence < end; inSequence++, inImage += table[span + 3]) {
          if (toImage) values[inImage] = values[inSequence];
          else values[inSequence] = values[inImage];
        }
      }
    },
  };
}

/** At least `size` bytes of any content. It ends the use of any earlier workspace. */
export function workspace(size: number): Workspace {
  const kernel = loadKernel<SpanKernel>('spans');
  if (!kernel) return plainWorkspace(new ArrayBuffer(aligned(size)));
  const buffer = reserve(kernel, size);
  return { buffer, bytes: new Uint8Array(buffer), moveSpans: kernel.moveSpans };
}

export function setSpan(
  table: Int32Array,
  span: number,
  inSequence: number,
  inImage: number,
  length: number,
  step: number,
): void {
  const at = SPAN_VALUES * span;
  table[at] = inSequence;
  table[at + 1] = inImage;
  table[at + 2] = length;
  table[at + 3] = step;
}
