import { kernelHolding, loadKernel, reserve, type Kernel } from '../base/kernels/load.ts';
import { bytesOf, type NumberColumn } from './field.ts';

export interface Tally {
  /** Records that are points, not misses. */
  points: number;
  unflaggedMisses: number;
}

export interface Coordinates {
  axes: [NumberColumn, NumberColumn, NumberColumn];
  states: NumberColumn | null;
  /** A record is a miss if this many of its first axes are zero. With 0, that makes none a miss. */
  zeroAxes: 0 | 1 | 3;
}

/** A byte for each record, and what it is set to. */
export interface Marking {
  validity: Uint8Array;
  point: number;
  miss: number;
}

/** Its parameters are listed in core/base/kernels/assembly/columns/validity.ts. */
type ValidityKernel = Kernel & { classify(...values: number[]): void };

const KERNEL_TYPES = ['Int32Array', 'Float32Array', 'Float64Array'];

const VECTOR_RECORDS = 16;
const CHUNK_RECORDS = 2 ** 14;
const STRIDE = 8 * CHUNK_RECORDS;
/** Where columns are copied to: three axes, the states, and room for the validity. */
const COPIES = [0, 1, 2, 3, 4].map((at) => 1024 + at * STRIDE);

/** Adds the records from `first` on to `tally`. */
export function classifyPlainly(
  { axes: [a, b, c], states, zeroAxes }: Coordinates,
  marking?: Marking,
  first = 0,
  tally: Tally = { points: 0, unflaggedMisses: 0 },
): Tally {
  marking?.validity.fill(marking.miss, first);
  for (let i = first; i < a.length; i++) {
    if (states !== null && states[i] !== 0) continue;
    if (a[i] === 0 && zeroAxes > 0 && (zeroAxes === 1 || (b[i] === 0 && c[i] === 0))) tally.unflaggedMisses++;
    else if (Number.isFinite(a[i]) && Number.isFinite(b[i]) && Number.isFinite(c[i])) {
      tally.points++;
      if (marking) marking.validity[i] = marking.point;
    }
  }
  return tally;
}

/** Tells points from misses. The kernel covers the usual layouts: three axes of one type, and states in bytes. */
export function classify(coordinates: Coordinates, marking?: Marking): Tally {
  const { axes, states, zeroAxes } = coordinates;
  const columns = [...axes, states, marking?.validity];
  const holder = columns.every((column) => !column || column.buffer === axes[0].buffer)
    ? kernelHolding<ValidityKernel>(axes[0])
    : null;
  const kernel = holder ?? loadKernel<ValidityKernel>('columns');
  const type = axes[0][Symbol.toStringTag];
  const known = KERNEL_TYPES.indexOf(type);
  const usual = axes.every((axis) => axis[Symbol.toStringTag] === type) && (!states || states instanceof Uint8Array);
  if (!kernel || known < 0 || !usual) return classifyPlainly(coordinates, marking);

  const memory = new Uint8Array(holder ? kernel.memory.buffer : reserve(kernel, COPIES[4] + STRIDE));
  const counts = new Uint32Array(memory.buffer, 0, 2);
  const tally = { points: 0, unflaggedMisses: 0 };
  const whole = axes[0].length - (axes[0].length % VECTOR_RECORDS);
  const step = holder ? whole : CHUNK_RECORDS;
  for (let first = 0; first < whole; first += step) {
    const count = Math.min(step, whole - first);
    const [a, b, c, flags, validity] = columns.map((column, at) => {
      if (!column || holder) return column?.byteOffset ?? 0;
      if (at < 4) memory.set(bytesOf(column.subarray(first, first + count)), COPIES[at]);
      return COPIES[at];
    });
    kernel.classify(
      known,
      a,
      b,
      c,
      flags,
      count,
      zeroAxes,
      validity,
      marking ? marking.point | (marking.miss << 8) : 0,
    );
    if (!holder) marking?.validity.set(memory.subarray(validity, validity + count), first);
    tally.points += counts[0];
    tally.unflaggedMisses += counts[1];
  }
  return classifyPlainly(coordinates, marking, whole, tally);
}
