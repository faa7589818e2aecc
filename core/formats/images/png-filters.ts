// Rows are `stride` bytes long and pixels `step`. A filtered row has one byte more in front, which names its filter.
import { loadKernel, reserve, type Kernel } from '../../base/kernels/load.ts';
import { damagedImage } from './byte-stream.ts';
import { FILTER } from './png-format.ts';

interface PngKernel extends Kernel {
  filterRow(row: number, above: number, filtered: number, stride: number, step: number): void;
  unfilterRow(row: number, above: number, filtered: number, stride: number, step: number): void;
}

/** Zeros left of each row in the kernel's memory stand for the pixel before the first, and take a vector's overrun. */
const MARGIN = 32;
const KERNEL_START = 1024;

/** Whichever neighbour is nearest to `left + above - corner`. */
function paeth(left: number, above: number, corner: number): number {
  const toLeft = Math.abs(above - corner);
  const toAbove = Math.abs(left - corner);
  const toCorner = Math.abs(left + above - 2 * corner);
  if (toLeft <= toAbove && toLeft <= toCorner) return left;
  return toAbove <= toCorner ? above : corner;
}

function predict(filter: number, row: Uint8Array, above: Uint8Array, at: number, step: number): number {
  const left = at < step ? 0 : row[at - step];
  if (filter === FILTER.paeth) return paeth(left, above[at], at < step ? 0 : above[at - step]);
  if (filter === FILTER.average) return (left + above[at]) >> 1;
  return filter === FILTER.up ? above[at] : filter === FILTER.sub ? left : 0;
}

/** Converts one row after another, from `source` into `target`, and remembers each as the row above the next. */
type RowCoder = (source: Uint8Array, target: Uint8Array) => void;

function plainCoder(filtering: boolean, step: number, above: Uint8Array): RowCoder {
  return (source, target) => {
    const row = filtering ? source : target;
    if (filtering) target[0] = FILTER.paeth;
    for (let i = 0; i < row.length; i++) {
      if (filtering) target[i + 1] = row[i] - predict(FILTER.paeth, row, above, i, step);
      else row[i] = source[i + 1] + predict(source[0], row, above, i, step);
    }
    above = row;
  };
}

function kernelCoder(kernel: PngKernel, filtering: boolean, step: number, first: Uint8Array): RowCoder {
  const stride = first.length;
  const slot = stride + 2 * MARGIN;
  const memory = new Uint8Array(reserve(kernel, KERNEL_START + 3 * slot)).fill(
    0,
    KERNEL_START,
    KERNEL_START + 3 * slot,
  );
  const filtered = KERNEL_START + MARGIN;
  let [row, above] = [filtered + slot, filtered + 2 * slot];
  memory.set(first, above);
  return (source, target) => {
    const [from, to] = filtering ? [row, filtered] : [filtered, row];
    memory.set(source, from);
    kernel[filtering ? 'filterRow' : 'unfilterRow'](row, above, filtered, stride, step);
    target.set(memory.subarray(to, to + target.length));
    [row, above] = [above, row];
  };
}

function convertRows(source: Uint8Array, filtering: boolean, step: number, above: Uint8Array): Uint8Array {
  const kernel = loadKernel<PngKernel>('png');
  const convert = kernel ? kernelCoder(kernel, filtering, step, above) : plainCoder(filtering, step, above);
  const [read, written] = filtering ? [above.length, above.length + 1] : [above.length + 1, above.length];
  const target = new Uint8Array((source.length / read) * written);
  for (let from = 0, to = 0; from < source.length; from += read, to += written) {
    convert(source.subarray(from, from + read), target.subarray(to, to + written));
  }
  return target;
}

/** The first row looks only to its left, because the row above it belongs to another band. */
export function filterRows(pixels: Uint8Array, stride: number, step: number): Uint8Array {
  const filtered = convertRows(pixels, true, step, new Uint8Array(stride));
  // Below a row of zeros, Paeth's filter always picks the left neighbour.
  filtered[0] = FILTER.sub;
  return filtered;
}

/** `above` is the row before these, or zeros. */
export function unfilterRows(filtered: Uint8Array, step: number, above: Uint8Array): Uint8Array {
  for (let at = 0; at < filtered.length; at += above.length + 1) {
    if (filtered[at] > FILTER.paeth) throw damagedImage(`a row has the unknown filter ${filtered[at]}`);
  }
  return convertRows(filtered, false, step, above);
}
