import { ScanfoldError, type Place } from '../../../errors.ts';
import type { TaskContext } from '../../../jobs/task-table.ts';
import { isFloat } from '../../../scan/field.ts';
import { findRow } from '../../../text/lines.ts';
import { badWordReason, isUniform, parseRows, type NumberRows } from '../../../text/rows.ts';
import { textOf } from './ascii-index.ts';
import { badListLength, isListLength, type SpanRef } from './body.ts';
import { spareArray } from './columns.ts';
import {
  hasLists,
  newArray,
  TYPE_NAMES,
  type Columns,
  type PlyArray,
  type PlyProperty,
  type PlyType,
} from './model.ts';

/** Copies `count` values that lie `step` apart. Returns the index of one that the array cannot hold, or -1. */
type Copier = (array: PlyArray, to: number, values: Float64Array, from: number, step: number, count: number) => number;

// A loop is fast only while it sees few types of array, so floats and integers each have their own.
const copyFloats: Copier = (array, to, values, from, step, count) => {
  for (const end = to + count; to < end; to++, from += step) array[to] = values[from];
  return -1;
};

const copyIntegers: Copier = (array, to, values, from, step, count) => {
  for (const end = to + count; to < end; to++, from += step) {
    const value = values[from];
    array[to] = value;
    if (array[to] !== value) return from;
  }
  return -1;
};

function copierFor(type: PlyType, { singles }: NumberRows): Copier {
  if (type !== 'float32' || singles.size === 0) return isFloat(type) ? copyFloats : copyIntegers;
  return (array, to, values, from, step, count) => {
    for (const end = to + count; to < end; to++, from += step) array[to] = singles.get(from) ?? values[from];
    return -1;
  };
}

/** Rows whose values stay in the fastest cache while each property is taken from them. */
const BLOCK_ROWS = 512;

/** The parsed text of a span. */
class TextRows {
  readonly #ref: SpanRef;
  readonly #text: Uint8Array;
  readonly #rows: NumberRows;

  constructor(ref: SpanRef) {
    this.#ref = ref;
    this.#text = textOf(ref, ref.span);
    this.#rows = parseRows(this.#text);
  }

  decode(wanted: ReadonlySet<string>, context: TaskContext): Columns {
    const { element, span } = this.#ref;
    const { properties } = element;
    const even = !hasLists(properties) && span.skip === undefined && isUniform(this.#rows.widths, properties.length);
    if (even && !this.#rows.bad) return this.#decodeEven(wanted);
    const cursors = this.#rowStarts(context);
    const columns: Columns = new Map();
    for (const property of properties) this.#step(property, cursors, wanted.has(property.name) ? columns : null);
    return columns;
  }

  /** For rows that hold one value for each property. */
  #decodeEven(wanted: ReadonlySet<string>): Columns {
    const { element, span } = this.#ref;
    const { values } = this.#rows;
    const width = element.properties.length;
    const targets = element.properties.flatMap((property, at) =>
      wanted.has(property.name)
        ? { property, at, array: spareArray(property.type, span.rows), copy: copierFor(property.type, this.#rows) }
        : [],
    );
    for (let row = 0; row < span.rows; row += BLOCK_ROWS) {
      for (const { property, at, array, copy } of targets) {
        const misfit = copy(array, row, values, row * width + at, width, Math.min(BLOCK_ROWS, span.rows - row));
        if (misfit >= 0) throw this.#misfit(misfit, Math.floor(misfit / width), property);
      }
    }
    return new Map(targets.map(({ property, array }) => [property.name, array]));
  }

  /** Where each row starts among the values. Every fault of a row's shape is found here. */
  #rowStarts(context: TaskContext): Uint32Array {
    const { element, span } = this.#ref;
    const { values, widths, bad } = this.#rows;
    const badAt = bad ? widths.subarray(0, bad.row).reduce((sum, width) => sum + width, bad.column) : Infinity;
    const starts = new Uint32Array(span.rows);
    let surplus = false;
    for (let row = 0, at = span.skip ?? 0; row < span.rows; row++) {
      const start = (starts[row] = at);
      const end = span.skip === undefined ? at + widths[row] : values.length;
      for (const { name, lengthType } of element.properties) {
        const length = lengthType && at < end && at !== badAt ? values[at] : 0;
        if (!isListLength(length)) throw badListLength(length, this.#place(at, row, name));
        at += 1 + length;
        if (bad && badAt < Math.min(at, end))
          throw new ScanfoldError('damaged', badWordReason(bad), this.#place(badAt, row, name));
        if (at <= end) continue;
        throw new ScanfoldError(
          'damaged',
          `the row ends too early, after ${end - start} values`,
          this.#place(start, row, name),
        );
      }
      if (span.skip !== undefined) continue;
      if (bad && badAt < end) throw new ScanfoldError('damaged', badWordReason(bad), this.#place(badAt, row));
      surplus ||= at < end;
      at = end;
    }
    if (surplus && !span.surplusKnown) {
      context.warn(`rows of "${element.name}" hold more values than the header declares; the rest are ignored`);
    }
    return starts;
  }

  /** Moves every row's cursor past one property, and decodes that into `columns` if given. */
  #step(property: PlyProperty, cursors: Uint32Array, columns: Columns | null): void {
    const { values } = this.#rows;
    const lead = property.lengthType ? 1 : 0;
    const offsets = new Uint32Array(cursors.length + 1);
    for (let row = 0; row < cursors.length; row++) offsets[row + 1] = offsets[row] + (lead ? values[cursors[row]] : 1);
    const copy = copierFor(property.type, this.#rows);
    const array = columns && newArray(property.type, offsets[cursors.length]);
    for (let row = 0; row < cursors.length; row++) {
      const length = offsets[row + 1] - offsets[row];
      const misfit = array ? copy(array, offsets[row], values, cursors[row] + lead, 1, length) : -1;
      if (misfit >= 0) throw this.#misfit(misfit, row, property);
      cursors[row] += lead + length;
    }
    if (array) columns.set(property.name, lead ? { values: array, offsets } : array);
  }

  #misfit(index: number, row: number, { name, type }: PlyProperty): ScanfoldError {
    const reason = `${this.#rows.values[index]} does not fit the declared type ${TYPE_NAMES[type]}`;
    return new ScanfoldError('damaged', reason, this.#place(index, row, name));
  }

  #place(index: number, row: number, property?: string): Place {
    const { first, line = 1 } = this.#ref.span;
    const textRow = this.#rows.widths.findIndex((width) => (index -= width) < 0);
    return { line: line + findRow(this.#text, textRow).lineEnds, row: first + row, ...(property && { property }) };
  }
}

export const decodeAscii = (ref: SpanRef, wanted: ReadonlySet<string>, context: TaskContext): Columns =>
  new TextRows(ref).decode(wanted, context);
