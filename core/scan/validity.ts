import { loadKernel, reserve, type Kernel } from '../kernels/load.ts';
import { bytesOf, type NumberColumn } from './field.ts';

export interface Validity {
  valid: Uint8Array;
  unflaggedMisses: number;
}

export interface Coordinates {
  axes: [NumberColumn, NumberColumn, NumberColumn];
  states: NumberColumn | null;
  /** A record is a miss if this many of its first axes are zero. With 0, that makes none a miss. */
  zeroAxes: 0 | 1 | 3;
}

type Routine = (axes: number, stride: number, states: number, count: number, zeroAxes: number) => number;

const CHUNK_RECORDS = 2 ** 14;
const STRIDE = 8 * CHUNK_RECORDS;
const STATES_ADDRESS = 3 * STRIDE;
const VECTOR_RECORDS = 4;

export function plainValidity({ axes: [a, b, c], states, zeroAxes }: Coordinates): Validity {
  const valid = new Uint8Array(a.length);
  let unflaggedMisses = 0;
  for (let i = 0; i < valid.length; i++) {
    if (states !== null && states[i] !== 0) continue;
    if (a[i] === 0 && zeroAxes > 0 && (zeroAxes === 1 || (b[i] === 0 && c[i] === 0))) unflaggedMisses++;
    else if (Number.isFinite(a[i]) && Number.isFinite(b[i]) && Number.isFinite(c[i])) valid[i] = 1;
  }
  return { valid, unflaggedMisses };
}

/** The kernel covers the usual layouts: three axes of one type, and states in bytes. */
export function findValidity(coordinates: Coordinates): Validity {
  const { axes, states, zeroAxes } = coordinates;
  const kernel = loadKernel<Kernel & Record<string, Routine | undefined>>('validity');
  const type = axes[0][Symbol.toStringTag];
  const routine = kernel?.[`of${type}`];
  const usual = axes.every((axis) => axis[Symbol.toStringTag] === type) && (!states || states instanceof Uint8Array);
  if (!kernel || !routine || !usual) return plainValidity(coordinates);
  const memory = new Uint8Array(reserve(kernel, STATES_ADDRESS + CHUNK_RECORDS + VECTOR_RECORDS));
  const valid = new Uint8Array(axes[0].length);
  let unflaggedMisses = 0;
  for (let at = 0; at < valid.length; at += CHUNK_RECORDS) {
    const count = Math.min(CHUNK_RECORDS, valid.length - at);
    axes.forEach((column, axis) => memory.set(bytesOf(column.subarray(at, at + count)), axis * STRIDE));
    memory.set((states ?? valid).subarray(at, at + count), STATES_ADDRESS);
    // The last vector may reach past the records, and must find only flagged misses there.
    memory.fill(1, STATES_ADDRESS + count, STATES_ADDRESS + count + VECTOR_RECORDS);
    unflaggedMisses += routine(0, STRIDE, STATES_ADDRESS, count, zeroAxes);
    valid.set(memory.subarray(STATES_ADDRESS, STATES_ADDRESS + count), at);
  }
  return { valid, unflaggedMisses };
}
