import { loadKernel, reserve, type Kernel } from '../kernels/load.ts';
import { bytesOf, fieldWithRole, type Field } from './field.ts';
import { pointFields, validityOf } from './points.ts';
import { columnOf, type Batch } from './scan.ts';
import { summarise } from './summary.ts';

export interface PointCount {
  /** Records that are points, not misses. */
  points: number;
  unflaggedMisses: number;
}

type CountKernel = Kernel &
  Record<string, ((x: number, stride: number, states: number, count: number) => void) | undefined>;

const CHUNK_RECORDS = 2 ** 14;
const STRIDE = 8 * CHUNK_RECORDS;
const X_ADDRESS = 1024;
const STATES_ADDRESS = X_ADDRESS + 3 * STRIDE;

/** Covers the usual Cartesian layouts, and is null for any other. */
function countWithKernel(fields: readonly Field[], batch: Batch): PointCount | null {
  const kernel = loadKernel<CountKernel>('summary');
  const [x, y, z, state] = pointFields(fields);
  if (!kernel || z?.role !== 'z' || [x, y, z].some((axis) => axis.storage !== x.storage || axis.offset)) return null;
  const axes = [x, y, z].map((axis) => columnOf(batch, axis));
  const count = kernel[`pointsOf${axes[0][Symbol.toStringTag]}`];
  if (!count || (state && (state.storage !== 'uint8' || state.offset))) return null;
  const memory = new Uint8Array(reserve(kernel, STATES_ADDRESS + CHUNK_RECORDS + 4));
  const results = new Float64Array(memory.buffer, 0, 2);
  let finite = 0;
  let atOrigin = 0;
  for (let at = 0; at < batch.records; at += CHUNK_RECORDS) {
    const end = Math.min(batch.records, at + CHUNK_RECORDS);
    axes.forEach((column, axis) => memory.set(bytesOf(column.subarray(at, end)), X_ADDRESS + axis * STRIDE));
    if (state) memory.set(bytesOf(columnOf(batch, state).subarray(at, end)), STATES_ADDRESS);
    else memory.fill(0, STATES_ADDRESS, STATES_ADDRESS + end - at);
    // The kernel takes four records at a time, so those past the end are marked as misses.
    memory.fill(1, STATES_ADDRESS + end - at, STATES_ADDRESS + end - at + 4);
    count(X_ADDRESS, STRIDE, STATES_ADDRESS, end - at);
    finite += results[0];
    atOrigin += results[1];
  }
  const unflaggedMisses = fieldWithRole(fields, 'row') ? atOrigin : 0;
  return { points: finite - unflaggedMisses, unflaggedMisses };
}

/** What `validityOf` finds, as counts. */
export function countPoints(fields: readonly Field[], batch: Batch): PointCount {
  const counted = countWithKernel(fields, batch);
  if (counted) return counted;
  const { valid, unflaggedMisses } = validityOf(fields, batch);
  return { points: summarise(valid).sum, unflaggedMisses };
}
