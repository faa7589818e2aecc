import { ScanfoldError, type Place } from '../../../base/errors.ts';
import type { TaskContext } from '../../../base/jobs/task.ts';
import { copierInto, takeColumns, type Copier } from '../../../scan/text/columns.ts';
import { columnRoom } from '../../../scan/text/kernel.ts';
import { findRow } from '../../../scan/text/lines.ts';
import { badWordReason, isUniform, parseRows, type NumberRows } from '../../../scan/text/rows.ts';
import { textOf } from './ascii-index.ts';
import { badListLength, isListLength, type SpanRef } from './body.ts';
import { hasLists, newArray, TYPE_NAMES, type Columns, type PlyArray, type PlyProperty } from './model.ts';

function copierFor(array: PlyArray, { singles }: NumberRows): Copier {
  if (!(array instanceof Float32Array) || singles.size === 0) return copierInto(array);
  return (_, to, values, from, step, count) => {
    for (const end = to + count; to < end; to++, from += step) array[to] = singles.get(from) ?? values[from];
    return -1;
  };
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
    const { values, singles } = this.#rows;
    const width = element.properties.length;
    const room = columnRoom();
    const targets = element.properties.flatMap(({ name, type }, place) =>
      wanted.has(name) ? { name, place, column: room(type, span.rows) as PlyArray } : [],
    );
    const misfit = takeColumns(values, width, targets);
    if (misfit >= 0) throw this.#misfit(misfit, Math.floor(misfit / width), element.properties[misfit % width]);
    for (const [index, single] of singles) {
      const column = targets.find(({ place }) => place === index % width)?.column;
      if (column instanceof Float32Array) column[Math.floor(index / width)] = single;
    }
    return new Map(targets.map(({ name, column }) => [name, column]));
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
    const copy = array && copierFor(array, this.#rows);
    for (let row = 0; row < cursors.length; row++) {
      const length = offsets[row + 1] - offsets[row];
      const misfit = copy ? copy(array, offsets[row], values, cursors[row] + lead, 1, length) : -1;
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
