import { loadKernel, reserve, type Kernel } from '../../base/kernels/load.ts';
import { roomIn, type Room } from '../borrowed.ts';
import { INTEGER_RANGES, storageOf } from '../field.ts';
import { spareColumn } from '../spare.ts';
import type { Target } from './columns.ts';
import type { Draft } from './draft.ts';
import type { LineCount } from './lines.ts';

interface TextKernel extends Kernel {
  results(): number;
  count(start: number, end: number): void;
  parse(start: number, end: number, values: number, widths: number, deferred: number): number;
  blankSeparators(start: number, end: number, separator: number): number;
  takeColumns(values: number, width: number, rows: number, targets: number, columns: number): number;
}

/** A chunk and the end of its last line. Longer text takes the plain way. */
const CAPACITY = 2 << 20;
/** And three more, since values are written in fours. */
const MOST_WORDS = CAPACITY / 2 + 4;
const OVERREAD = 128;
const TARGET_WORDS = 5;

// The memory has one size, so it never grows under a view. Pages that stay untouched cost nothing.
/** Past the kernel's own tables. */
const READ_AT = 1 << 18;
const COPY_AT = READ_AT + CAPACITY + OVERREAD;
const VALUES_AT = COPY_AT + CAPACITY + OVERREAD;
const WIDTHS_AT = VALUES_AT + 8 * MOST_WORDS;
const DEFERRED_AT = WIDTHS_AT + 4 * MOST_WORDS;
const SIZE = DEFERRED_AT + 8 * MOST_WORDS;

function kernelFor(length: number): { kernel: TextKernel; memory: ArrayBuffer } | null {
  const kernel = length <= CAPACITY ? loadKernel<TextKernel>('text') : null;
  return kernel && { kernel, memory: reserve(kernel, SIZE) };
}

/** Room for text that the kernel can read where it lies. The next call may hand out the same room. */
export function textBuffer(length: number): Uint8Array {
  const loaded = kernelFor(length);
  return loaded ? new Uint8Array(loaded.memory, READ_AT, length) : new Uint8Array(length);
}

function addressOf(text: Uint8Array, memory: ArrayBuffer): number {
  if (text.buffer === memory) return text.byteOffset;
  new Uint8Array(memory).set(text, COPY_AT);
  return COPY_AT;
}

/** Null where the kernel cannot serve. */
export function countInKernel(text: Uint8Array): LineCount | null {
  const loaded = kernelFor(text.length);
  if (!loaded) return null;
  const { kernel, memory } = loaded;
  const start = addressOf(text, memory);
  kernel.count(start, start + text.length);
  const [rows, lineEnds] = new Uint32Array(memory, kernel.results(), 2);
  return { rows, lineEnds };
}

/** Null where the kernel cannot serve. */
export function draftInKernel(text: Uint8Array): Draft | null {
  const loaded = kernelFor(text.length);
  if (!loaded) return null;
  const { kernel, memory } = loaded;
  const start = addressOf(text, memory);
  const pairs = kernel.parse(start, start + text.length, VALUES_AT, WIDTHS_AT, DEFERRED_AT);
  const [values, rows] = new Uint32Array(memory, kernel.results(), 2);
  return {
    values: new Float64Array(memory, VALUES_AT, values),
    widths: new Uint32Array(memory, WIDTHS_AT, rows),
    deferred: new Uint32Array(memory, DEFERRED_AT, 2 * pairs),
  };
}

/** The text with spaces for its separators, perhaps in place. Null where that would shift cells, or the kernel cannot serve. */
export function blankSeparators(text: Uint8Array, separator: number): Uint8Array | null {
  const loaded = kernelFor(text.length);
  if (!loaded) return null;
  const { kernel, memory } = loaded;
  const start = addressOf(text, memory);
  return kernel.blankSeparators(start, start + text.length, separator)
    ? new Uint8Array(memory, start, text.length)
    : null;
}

/** Room for the columns of parsed rows, in the place of the draft's deferred words. Good until the next parse. */
export function columnRoom(): Room {
  const loaded = kernelFor(0);
  return loaded ? roomIn(loaded.memory, DEFERRED_AT, SIZE) : spareColumn;
}

/** Whether the columns now hold the values. False also where the kernel cannot serve. */
export function takeInKernel(values: Float64Array, width: number, targets: readonly Target[]): boolean {
  const loaded = kernelFor(4 * TARGET_WORDS * targets.length);
  const rows = values.length / width;
  if (rows < 4 || loaded?.memory !== values.buffer) return false;
  if (targets.some(({ column }) => column.buffer !== loaded.memory)) return false;
  const words = new Int32Array(loaded.memory, COPY_AT, TARGET_WORDS * targets.length);
  targets.forEach(({ place, column }, at) => {
    const storage = storageOf(column);
    const [least, most] = INTEGER_RANGES[storage as keyof typeof INTEGER_RANGES] ?? [0, 0];
    const size = storage === 'float32' ? 0 : column.BYTES_PER_ELEMENT;
    words.set([place, column.byteOffset, size, least, most], TARGET_WORDS * at);
  });
  return loaded.kernel.takeColumns(values.byteOffset, width, rows, COPY_AT, targets.length) !== 0;
}
