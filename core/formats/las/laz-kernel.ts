import { requireKernel, type Kernel } from '../../base/kernels/load.ts';
import { recordLayout, WAVE_BYTES } from './members.ts';

export interface Coding {
  format: number;
  recordBytes: number;
  /** Of the coding of fields. */
  version: number;
}

interface LazKernel extends Kernel {
  begin(encoding: boolean, format: number, recordBytes: number, version: number, room: number): number;
  openLayer(index: number, top: number): void;
  closeLayer(index: number): void;
  reached(index: number): number;
  startFrom(record: number): void;
  code(records: number, count: number): void;
  findVarying(records: number, count: number, mask: number): void;
  codeTableNumber(column: 0 | 1, above: number, value: number): number;
}

/** The most bytes that one point adds to any layer. A symbol takes less than two. */
export const MAX_POINT_CODE = 24;

/** Coordinates with returns, z, class, flags, intensity, scan angle, user data, point source ID and time. */
// prettier-ignore
const POINT_SPANS = [[0, 8], [8, 12], [16, 17], [15, 16], [12, 14], [18, 20], [17, 18], [20, 22], [22, 30]];

export const lazKernel = (): LazKernel => requireKernel('laz');

/** For each layer of a chunk, the bytes of a record that it gives. The first, which all need, also gives the returns. */
export function layerSpans({ format, recordBytes }: Coding): number[][] {
  const { groups, bytes } = recordLayout(format);
  const span = (at: number | undefined, length: number): number[][] => (at ? [[at, at + length]] : []);
  return [
    ...POINT_SPANS,
    ...span(groups.color, 6),
    ...span(groups.nir, 2),
    ...span(groups.wave, WAVE_BYTES),
    ...Array.from({ length: recordBytes - bytes }, (_, n) => [bytes + n, bytes + n + 1]),
  ];
}

/** Makes the kernel forget all, and gives its memory with `room` free bytes from `start`. */
export function beginCoding(
  direction: 'encode' | 'decode',
  { format, recordBytes, version }: Coding,
  room: number,
): { start: number; memory: Uint8Array } {
  const kernel = lazKernel();
  const start = kernel.begin(direction === 'encode', format, recordBytes, version, room);
  return { start, memory: new Uint8Array(kernel.memory.buffer) };
}

/** Ends a layer that was opened at `top`, and gives its code, which is good until the kernel begins again. */
export function closedLayer(memory: Uint8Array, index: number, top: number): Uint8Array {
  const kernel = lazKernel();
  kernel.closeLayer(index);
  return memory.subarray(kernel.reached(index), top).reverse();
}
