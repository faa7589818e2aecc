import { ScanfoldError } from '../../base/errors.ts';
import { withSource, type SourceRef } from '../../base/io/source.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { loadKernel, reserve, type Kernel } from '../../base/kernels/load.ts';
import { roomIn } from '../../scan/borrowed.ts';
import { bytesPerValue, realColumn, type Column } from '../../scan/field.ts';
import type { Grid } from '../../scan/grid.ts';
import type { Batch, DecodeRequest } from '../../scan/scan.ts';
import { NO_CELL } from './format.ts';
import { decodeChunk, PIECE_BYTES, type ChunkSlice } from './laz-decode.ts';
import type { Coding } from './laz-kernel.ts';
import { SOURCE_ID, type Member } from './members.ts';

/** Consecutive records of a file. */
export interface Span {
  first: number;
  records: number;
  /** In a compressed file. */
  slices?: ChunkSlice[];
}

export interface PointData extends Coding {
  source: SourceRef;
  start: number;
  members: Member[];
}

export interface DecodeInput extends PointData {
  span: Span;
  /** Only the records of this point source ID. */
  station?: number;
}

interface LasKernel extends Kernel {
  gather(from: number, stride: number, to: number, width: number, count: number, shift: number, mask: number): void;
}

export const MAX_PART_BYTES = 8 << 20;
/** Where records and columns lie in the kernel's memory. Flags take more room as columns than in a record. */
const PIECE_AT = 1024;
const COLUMNS_AT = PIECE_AT + PIECE_BYTES + 64;
const KERNEL_BYTES = COLUMNS_AT + 1.25 * MAX_PART_BYTES;

function gather(view: DataView, stride: number, { at, bits, real }: Member, column: Column, first: number): void {
  const { buffer, byteOffset, length, BYTES_PER_ELEMENT: size } = column;
  const end = first + view.byteLength / stride;
  if (real) {
    const { stored, scale, offset } = real;
    for (let i = first; i < end; i++, at += stride)
      column[i] = (stored === 'float32' ? view.getFloat32(at, true) : view.getFloat64(at, true)) * scale + offset;
  } else if (size === 1) {
    const to = new Uint8Array(buffer, byteOffset, length);
    const [shift, mask] = bits ? [bits[0], (1 << bits[1]) - 1] : [0, 0xff];
    for (let i = first; i < end; i++, at += stride) to[i] = (view.getUint8(at) >> shift) & mask;
  } else if (size === 2) {
    const to = new Uint16Array(buffer, byteOffset, length);
    for (let i = first; i < end; i++, at += stride) to[i] = view.getUint16(at, true);
  } else if (size === 4) {
    const to = new Int32Array(buffer, byteOffset, length);
    for (let i = first; i < end; i++, at += stride) to[i] = view.getInt32(at, true);
  } else {
    const to = new Int32Array(buffer, byteOffset, 2 * length);
    for (let i = first; i < end; i++, at += stride) {
      to[2 * i] = view.getInt32(at, true);
      to[2 * i + 1] = view.getInt32(at + 4, true);
    }
  }
}

/** The columns may be borrowed. */
function readSpan(data: PointData, span: Span, members: Member[], context: TaskContext): Column[] {
  const { recordBytes } = data;
  const kernel = loadKernel<LasKernel>('las');
  const memory = kernel ? reserve(kernel, KERNEL_BYTES) : new ArrayBuffer(COLUMNS_AT);
  const room = roomIn(memory, COLUMNS_AT, memory.byteLength);
  const columns = members.map(({ field }) => room(field.storage, span.records));
  const piece = new Uint8Array(memory, PIECE_AT, PIECE_BYTES);
  let done = 0;
  const take = (count: number): void => {
    members.forEach((member, n) => {
      const { buffer, byteOffset, BYTES_PER_ELEMENT: size } = columns[n];
      if (!kernel || buffer !== memory || member.real)
        return gather(new DataView(memory, PIECE_AT, count * recordBytes), recordBytes, member, columns[n], done);
      const [shift, mask] = member.bits ? [member.bits[0], 2 ** member.bits[1] - 1] : [0, -1];
      kernel.gather(PIECE_AT + member.at, recordBytes, byteOffset + done * size, size, count, shift, mask);
    });
    done += count;
  };
  withSource(data.source, (source) => {
    for (const slice of span.slices ?? []) {
      decodeChunk(source, slice, data, members, context, (records) => {
        piece.set(records);
        take(records.length / recordBytes);
      });
    }
    while (done < span.records) {
      const count = Math.min(Math.floor(PIECE_BYTES / recordBytes), span.records - done);
      source.readInto(piece.subarray(0, count * recordBytes), data.start + (span.first + done) * recordBytes);
      take(count);
    }
  });
  return columns;
}

const named = ({ members }: PointData, name: string): Member[] => members.filter(({ field }) => field.name === name);

export function decode({ input, first, records, wanted }: DecodeRequest<DecodeInput>, context: TaskContext): Batch {
  const { span, station } = input;
  const needed = new Set([...(station === undefined ? [] : [SOURCE_ID]), ...wanted.map(({ name }) => name)]);
  const members = [...needed].flatMap((name) => named(input, name));
  let columns = readSpan(input, span, members, context);
  if (station !== undefined) {
    const ids = columns[0] as Uint16Array;
    let count = 0;
    for (let i = 0; i < ids.length; i++) if (ids[i] === station) count++;
    if (count !== records) {
      const record = span.first + ids.findIndex((id) => id !== station);
      throw new ScanfoldError('damaged', "the point source ID is not that of the file's list of stations", { record });
    }
    if (count < ids.length)
      columns = columns.map((column) => column.filter((_: unknown, i: number) => ids[i] === station));
  }
  for (const [n, member] of members.entries()) {
    const unsigned = 'unsigned' in member && member.unsigned && bytesPerValue(member.field.storage) === 8;
    if (unsigned && (columns[n] as BigInt64Array).some((value) => value < 0n))
      context.warn(`values of "${member.field.name}" from 2^63 up are shown as negative; LAS gets them back unchanged`);
  }
  return { first, records, columns: new Map(members.map(({ field }, n) => [field.name, columns[n]])) };
}

/** What a span holds of one point source ID. `grid` is null unless every such record has a cell. */
export interface Share {
  id: number;
  records: number;
  grid: Grid | null;
}

export function census({ span, ...data }: DecodeInput, context: TaskContext): Share[] {
  const cells = (['column', 'row'] as const).flatMap((role) => data.members.filter(({ field }) => field.role === role));
  const [ids, ...indices] = readSpan(data, span, [...named(data, SOURCE_ID), ...cells], context);
  const [columns, rows] = cells.map(({ field }, n) => realColumn(field, indices[n]));
  const found = new Map<number, { records: number; left: number; right: number; low: number; high: number }>();
  for (let i = 0; i < ids.length;) {
    const id = Number(ids[i]);
    const seen = found.get(id) ?? { records: 0, left: Infinity, right: -Infinity, low: Infinity, high: -Infinity };
    found.set(id, seen);
    for (; ids[i] === id; i++, seen.records++) {
      if (!rows) continue;
      const isCell = Number.isSafeInteger(columns[i]) && Number.isSafeInteger(rows[i]) && rows[i] !== NO_CELL;
      seen.left = Math.min(seen.left, isCell ? columns[i] : NaN);
      seen.right = Math.max(seen.right, columns[i]);
      seen.low = Math.min(seen.low, rows[i]);
      seen.high = Math.max(seen.high, rows[i]);
    }
  }
  return Array.from(found, ([id, { records, left, right, low, high }]) => {
    const grid = { columns: right - left + 1, rows: high - low + 1, firstColumn: left, firstRow: low };
    return { id, records, grid: Number.isFinite(left) ? grid : null };
  });
}
