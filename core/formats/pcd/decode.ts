import { ScanfoldError } from '../../base/errors.ts';
import { withSource, type ByteSource, type SourceRef } from '../../base/io/source.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { unpackChannel } from '../../scan/attributes/packed-color.ts';
import { bytesOf, bytesPerValue, newColumn, type Column, type Field, type NumberColumn } from '../../scan/field.ts';
import type { Batch, DecodeRequest } from '../../scan/scan.ts';
import { spareColumn } from '../../scan/spare.ts';
import { copierInto } from '../../scan/text/columns.ts';
import type { Encoding } from '../../scan/text/encoding.ts';
import { readLines, valueCount, type LineRange } from '../../scan/text/line-ranges.ts';
import { bytesOfMember, isPadding, total, type Slot } from './fields.ts';
import type { Member } from './header.ts';
import { expand, type Resumption } from './lzf.ts';

/** Where a part's records are. Compressed data holds all values of one member, then all of the next. */
export type Span =
  | { data: 'ascii'; encoding: Encoding; lineRange: LineRange }
  | { data: 'binary'; start: number }
  | { data: 'binary_compressed'; starts: Resumption[] };

export interface DecodeInput {
  source: SourceRef;
  members: Member[];
  slots: Map<string, Slot>;
  /** Of the grid. */
  columns: number;
  span: Span;
}

type Reader = (field: Field, slot: Slot) => Column;

function textReader(
  source: ByteSource,
  members: Member[],
  span: Span & { data: 'ascii' },
  context: TaskContext,
): Reader {
  const { values, widths, lineOf } = readLines({ source, encoding: span.encoding }, span.lineRange);
  // Some writers print the padding, and others do not.
  const padded = widths[0] === total(members, ({ count }) => count);
  const printed = (member: Member): number => (padded || !isPadding(member) ? member.count : 0);
  const width = total(members, printed);
  const odd = widths.findIndex((found) => found !== width);
  if (odd >= 0) {
    const reason = `the line has ${valueCount(widths[odd])}, but the header gives a point ${width}`;
    throw new ScanfoldError('damaged', reason, { line: lineOf(odd) });
  }
  return ({ name, storage }, { member, item, shift }) => {
    const place = total(members.slice(0, member), printed) + item;
    if (shift !== undefined) {
      const packed = Float64Array.from(widths, (_, row) => values[row * width + place]);
      if (members[member].storage !== 'float32') return unpackChannel(packed, shift, true);
      // As a float32, an integer with an opacity would lose its blue.
      const bits = new Uint32Array(Float32Array.from(packed).buffer);
      return unpackChannel(
        bits.map((word, row) => (packed[row] >>> 0 === packed[row] ? packed[row] : word)),
        shift,
        false,
      );
    }
    const column = spareColumn(storage, widths.length) as NumberColumn;
    const misfit = copierInto(column)(column, 0, values, place, width, column.length);
    if (misfit >= 0) {
      const line = lineOf(Math.floor(misfit / width));
      throw new ScanfoldError('damaged', `${values[misfit]} does not fit the type ${storage}`, {
        line,
        property: name,
      });
    }
    if (members[member].storage === 'int64' && column.some((value) => !Number.isSafeInteger(value))) {
      context.warn(`the values of ${name} are rounded to about 16 digits`);
    }
    return column;
  };
}

/** Fills a column with the values that start at `offset` and lie `stride` apart, bit for bit. */
function gather(column: Column, bytes: Uint8Array, offset: number, stride: number): void {
  const size = column.BYTES_PER_ELEMENT;
  const target = bytesOf(column);
  if (stride === size) return target.set(bytes);
  if (size < 4) {
    for (let to = 0; to < target.length; offset += stride)
      for (let n = 0; n < size; n++) target[to++] = bytes[offset + n];
    return;
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const words = new Int32Array(column.buffer, column.byteOffset, target.length / 4);
  for (let to = 0; to < words.length; offset += stride) {
    words[to++] = view.getInt32(offset, true);
    if (size === 8) words[to++] = view.getInt32(offset + 4, true);
  }
}

function binaryReader(
  source: ByteSource,
  members: Member[],
  span: Exclude<Span, { data: 'ascii' }>,
  records: number,
  context: TaskContext,
): Reader {
  const read = new Map<number, Uint8Array>();
  return ({ name }, { member, item, shift }) => {
    const { storage, unsigned } = members[member];
    const isPacked = span.data === 'binary_compressed';
    const stride = isPacked ? bytesOfMember(members[member]) : total(members, bytesOfMember);
    const key = isPacked ? member : 0;
    const bytes =
      read.get(key) ??
      (isPacked
        ? expand(source, span.starts[member], records * stride).bytes
        : source.read(span.start, records * stride));
    read.set(key, bytes);
    const column = spareColumn(storage, records);
    gather(
      column,
      bytes,
      (isPacked ? 0 : total(members.slice(0, member), bytesOfMember)) + item * bytesPerValue(storage),
      stride,
    );
    if (unsigned && column instanceof BigInt64Array && column.some((value) => value < 0n)) {
      context.warn(`values of ${name} from 2^63 up are read as negative numbers with the same bits`);
    }
    return shift === undefined ? column : unpackChannel(column as NumberColumn, shift, false);
  };
}

/** Records run row by row. */
function indices({ role, storage }: Field, columns: number, first: number, records: number): Column {
  const values = newColumn(storage, records) as NumberColumn;
  for (let at = 0; at < records; at++)
    values[at] = role === 'row' ? Math.floor((first + at) / columns) : (first + at) % columns;
  return values;
}

export function decode({ input, first, records, wanted }: DecodeRequest<DecodeInput>, context: TaskContext): Batch {
  const { members, slots, span } = input;
  return withSource(input.source, (source) => {
    const read =
      span.data === 'ascii'
        ? textReader(source, members, span, context)
        : binaryReader(source, members, span, records, context);
    const columnOf = (field: Field): Column => {
      const slot = slots.get(field.name);
      return slot ? read(field, slot) : indices(field, input.columns, first, records);
    };
    return { first, records, columns: new Map(wanted.map((field) => [field.name, columnOf(field)])) };
  });
}
