import { ScanfoldError, type Place } from '../../../errors.ts';
import type { TaskContext } from '../../../jobs/task-table.ts';
import { findRow } from '../../../text/lines.ts';
import { badWordReason, parseRows, type NumberRows } from '../../../text/rows.ts';
import { textOf } from './ascii-index.ts';
import { badListLength, isListLength, type SpanRef } from './body.ts';
import { hasLists, newArray, TYPE_NAMES, type Columns, type PlyArray, type PlyProperty } from './model.ts';

/** Copies `count` values that lie `step` apart. Returns the index of one that the array cannot hold, or -1. */
function narrowInto(array: PlyArray, to: number, rows: NumberRows, from: number, step: number, count: number): number {
  const { values, singles } = rows;
  const end = to + count;
  if (array instanceof Float32Array && singles.size > 0) {
    for (; to < end; to++, from += step) array[to] = singles.get(from) ?? values[from];
  } else if (array instanceof Float32Array) {
    for (; to < end; to++, from += step) array[to] = values[from];
  } else if (array instanceof Float64Array) {
    for (; to < end; to++, from += step) array[to] = values[from];
  } else {
    for (; to < end; to++, from += step) {
      array[to] = values[from];
      if (array[to] !== values[from]) return from;
    }
  }
  return -1;
}

function allEqual(widths: Uint32Array, width: number): boolean {
  for (let row = 0; row < widths.length; row++) if (widths[row] !== width) return false;
  return true;
}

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
    const even = !hasLists(properties) && span.skip === undefined && allEqual(this.#rows.widths, properties.length);
    const cursors = even && !this.#rows.bad ? null : this.#rowStarts(context);
    const columns: Columns = new Map();
    properties.forEach((property, at) => {
      if (cursors) return this.#step(property, cursors, wanted.has(property.name) ? columns : null);
      if (!wanted.has(property.name)) return;
      const array = newArray(property.type, span.rows);
      const misfit = narrowInto(array, 0, this.#rows, at, properties.length, span.rows);
      if (misfit >= 0) throw this.#misfit(misfit, Math.floor(misfit / properties.length), property);
      columns.set(property.name, array);
    });
    return columns;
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
    const array = columns && newArray(property.type, offsets[cursors.length]);
    for (let row = 0; row < cursors.length; row++) {
      const length = offsets[row + 1] - offsets[row];
      const misfit = array ? narrowInto(array, offsets[row], this.#rows, cursors[row] + lead, 1, length) : -1;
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
