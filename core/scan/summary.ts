import { kernelHolding, loadKernel, reserve, type Kernel } from '../base/kernels/load.ts';
import { bytesOf, storageOf, type NumberColumn } from './field.ts';

/** Of the finite values of a field. `min` and `max` are null where there is none. */
export interface FieldStatistics {
  finite: number;
  min: number | null;
  max: number | null;
  sum: number;
}

type SummaryKernel = Kernel & { summarise(type: number, from: number, count: number): void };

const KERNEL_TYPES = ['int8', 'uint8', 'int16', 'uint16', 'int32', 'uint32', 'float32', 'float64'];

const NOTHING: FieldStatistics = { finite: 0, min: null, max: null, sum: 0 };
/** Few enough for sums that are exact for integers and round little for floats. */
const MAX_CHUNK_VALUES = 2 ** 16;
const CHUNK_BYTES = 2 ** 17;
const VECTOR_VALUES = 16;
const CHUNK_ADDRESS = 1024;

function combine(a: FieldStatistics, b: FieldStatistics): FieldStatistics {
  if (a.min === null || a.max === null) return b;
  if (b.min === null || b.max === null) return a;
  return { finite: a.finite + b.finite, min: Math.min(a.min, b.min), max: Math.max(a.max, b.max), sum: a.sum + b.sum };
}

export const combineStatistics = (parts: readonly FieldStatistics[]): FieldStatistics => parts.reduce(combine, NOTHING);

/** Adding 0 turns -0 into 0, so that the result does not depend on which of the two came first. */
const summary = (finite: number, min: number, max: number, sum: number): FieldStatistics =>
  finite > 0 ? { finite, min: min + 0, max: max + 0, sum } : NOTHING;

function plainSummary(values: NumberColumn): FieldStatistics {
  let finite = 0;
  let min = Infinity;
  let max = -Infinity;
  let sum = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (!Number.isFinite(value)) continue;
    finite++;
    sum += value;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return summary(finite, min, max, sum);
}

/** Adds the first `count` values to `start`. Those that do not lie in the kernel's memory are copied there. */
function kernelSummary(
  kernel: SummaryKernel,
  values: NumberColumn,
  count: number,
  step: number,
  start: FieldStatistics,
): FieldStatistics {
  const isThere = values.buffer === kernel.memory.buffer;
  const memory = isThere ? values.buffer : reserve(kernel, CHUNK_ADDRESS + CHUNK_BYTES);
  const type = KERNEL_TYPES.indexOf(storageOf(values));
  const totals = new Float64Array(memory, 0, 4);
  totals.set([start.finite, start.min ?? Infinity, start.max ?? -Infinity, start.sum]);
  for (let at = 0; at < count; at += step) {
    const length = Math.min(step, count - at);
    if (!isThere) new Uint8Array(memory).set(bytesOf(values.subarray(at, at + length)), CHUNK_ADDRESS);
    kernel.summarise(type, isThere ? values.byteOffset + at * values.BYTES_PER_ELEMENT : CHUNK_ADDRESS, length);
  }
  return summary(totals[0], totals[1], totals[2], totals[3]);
}

export function summarise(values: NumberColumn): FieldStatistics {
  const kernel = kernelHolding<SummaryKernel>(values) ?? loadKernel<SummaryKernel>('columns');
  const whole = values.length - (values.length % VECTOR_VALUES);
  const step = Math.min(MAX_CHUNK_VALUES, CHUNK_BYTES / values.BYTES_PER_ELEMENT);
  let total = whole < values.length ? plainSummary(values.subarray(whole)) : NOTHING;
  if (kernel) return kernelSummary(kernel, values, whole, step, total);
  for (let at = 0; at < whole; at += step) {
    total = combine(total, plainSummary(values.subarray(at, Math.min(whole, at + step))));
  }
  return total;
}
