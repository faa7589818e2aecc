import { ScanfoldError } from '../../../base/errors.ts';
import type { ByteSource } from '../../../base/io/source.ts';
import type { TaskContext } from '../../../base/jobs/task.ts';
import { bytesPerValue } from '../../../scan/field.ts';
import { PART_RECORDS } from '../../../scan/scan.ts';
import { explainSurplus } from './binary-surplus.ts';
import { binaryRows, valueAt, type BinaryRows } from './binary-values.ts';
import {
  badListLength,
  cutShort,
  isListLength,
  SPAN_BYTES,
  type Body,
  type PlyFile,
  type Section,
  type Span,
} from './body.ts';
import { hasLists, leastRowBytes, type PlyElement } from './model.ts';

/** How many rows of `stride` bytes make a span. */
const rowsPerSpan = (stride: number): number => Math.min(PART_RECORDS, Math.ceil(SPAN_BYTES / stride));

/** The property that holds a byte of a row without lists. */
function propertyAt({ properties }: PlyElement, byte: number): string | undefined {
  return properties.find(({ type }) => (byte -= bytesPerValue(type)) < 0)?.name;
}

function fixedSpans(element: PlyElement, start: number, size: number): Span[] {
  const stride = leastRowBytes(element.properties);
  if (stride === 0) return [];
  const present = Math.floor((size - start) / stride);
  if (present < element.count) throw cutShort(element, present, propertyAt(element, (size - start) % stride));
  const step = rowsPerSpan(stride);
  return Array.from({ length: Math.ceil(element.count / step) }, (_, at) => {
    const first = at * step;
    const rows = Math.min(step, element.count - first);
    return { first, rows, start: start + first * stride, end: start + (first + rows) * stride, lengths: [] };
  });
}

/** Walks over rows that hold lists, within one window of the file. */
class RowWalker {
  /** Of the row last measured: each list's length, and where in the window that number lies. */
  readonly lengths: number[] = [];
  readonly positions: number[] = [];
  /** The property in which that row left the window. */
  beyond: string | undefined;
  readonly #rows: BinaryRows;
  readonly #element: PlyElement;
  readonly #sizes: number[];
  readonly #lengthSizes: number[];

  constructor(rows: BinaryRows, element: PlyElement) {
    this.#rows = rows;
    this.#element = element;
    this.#sizes = element.properties.map(({ type }) => bytesPerValue(type));
    this.#lengthSizes = element.properties.map(({ lengthType }) => (lengthType ? bytesPerValue(lengthType) : 0));
  }

  /** Where the row at `at` ends. If that is outside the window, it may end later still. */
  endOfRow(at: number, row: number): number {
    const { name: element, properties } = this.#element;
    const size = this.#rows.view.byteLength;
    for (let i = 0, list = 0; i < properties.length; i++) {
      const { name, lengthType } = properties[i];
      if (lengthType === undefined) at += this.#sizes[i];
      else if (at + this.#lengthSizes[i] > size) at += this.#lengthSizes[i];
      else {
        const length = valueAt(this.#rows, lengthType, at);
        if (!isListLength(length)) throw badListLength(length, { element, row, property: name });
        this.lengths[list] = length;
        this.positions[list++] = at;
        at += this.#lengthSizes[i] + length * this.#sizes[i];
      }
      if (at <= size) continue;
      this.beyond = name;
      break;
    }
    return at;
  }

  /** Whether `count` rows, `stride` bytes apart, have the lengths of the first, which was measured last. */
  repeats(count: number, stride: number): boolean {
    const types = this.#element.properties.flatMap(({ lengthType }) => lengthType ?? []);
    return types.every((type, list) => {
      const length = this.lengths[list];
      for (let row = 1, at = this.positions[list] + stride; row < count; row++, at += stride) {
        if (valueAt(this.#rows, type, at) !== length) return false;
      }
      return true;
    });
  }
}

function nextSpan(source: ByteSource, little: boolean, element: PlyElement, first: number, start: number): Span {
  const left = source.size - start;
  const most = Math.min(PART_RECORDS, element.count - first);
  const guess = Math.min(SPAN_BYTES, 16 * most * leastRowBytes(element.properties));
  for (let size = Math.min(left, guess); ;) {
    const walker = new RowWalker(binaryRows(source.read(start, size), little), element);
    const stride = walker.endOfRow(0, first);
    if (stride > left) throw cutShort(element, first, walker.beyond);
    if (stride > size) {
      size = Math.min(left, Math.max(2 * size, stride));
      continue;
    }
    const even = Math.min(most, Math.floor(size / stride));
    if (walker.repeats(even, stride)) {
      return { first, rows: even, start, end: start + even * stride, lengths: walker.lengths };
    }
    let rows = 1;
    let end = stride;
    for (; rows < most; rows++) {
      const next = walker.endOfRow(end, first + rows);
      if (next > size) break;
      end = next;
    }
    return { first, rows, start, end: start + end };
  }
}

type Context = Pick<TaskContext, 'throwIfCancelled'>;

/** Only elements with lists are read: the rest follows from the header. */
function sectionsFrom(
  source: ByteSource,
  little: boolean,
  elements: PlyElement[],
  position: number,
  context: Context,
): { sections: Section[]; end: number } {
  const sections = elements.map((element) => {
    const spans = hasLists(element.properties) ? [] : fixedSpans(element, position, source.size);
    for (let row = 0; hasLists(element.properties) && row < element.count; row += spans[spans.length - 1].rows) {
      context.throwIfCancelled();
      spans.push(nextSpan(source, little, element, row, spans.at(-1)?.end ?? position));
    }
    position = spans.at(-1)?.end ?? position;
    return { element, spans };
  });
  return { sections, end: position };
}

const MAX_UNDECLARED_BYTES = 256;
const TELLING_FACES = 16;
const MAX_LIKELY_CORNERS = 64;

/** Whether the first rows of an element, read from `start`, begin with as many corners as faces have. */
function facesStartAt(source: ByteSource, little: boolean, element: PlyElement, start: number): boolean {
  const walker = new RowWalker(binaryRows(source.read(start, Math.min(source.size - start, 1 << 14)), little), element);
  for (let row = 0, at = 0; row < Math.min(element.count, TELLING_FACES); row++) {
    at = walker.endOfRow(at, row);
    if (walker.beyond !== undefined || !(walker.lengths[0] >= 3 && walker.lengths[0] <= MAX_LIKELY_CORNERS))
      return false;
  }
  return true;
}

/** Refuses a mesh that reads to its last byte once its vertices are given more bytes than the header declares. */
function checkRowLength(source: ByteSource, { header, bodyStart }: PlyFile, context: Context): void {
  const little = header.format === 'binary_little_endian';
  const [first, ...rest] = header.elements.filter(({ count }) => count > 0);
  if (rest.length === 0 || hasLists(first.properties) || !hasLists(rest[0].properties)) return;
  const declared = leastRowBytes(first.properties);
  const fits = (bytes: number): boolean => {
    const start = bodyStart + first.count * bytes;
    try {
      return (
        start < source.size &&
        facesStartAt(source, little, rest[0], start) &&
        sectionsFrom(source, little, rest, start, context).end === source.size
      );
    } catch (error) {
      if (isFault(error)) return false;
      throw error;
    }
  };
  for (let bytes = declared + 1; bytes <= declared + MAX_UNDECLARED_BYTES; bytes++) {
    if (!fits(bytes)) continue;
    const reason = `the rows are longer than the header declares: ${bytes} bytes each, not ${declared}`;
    throw new ScanfoldError('damaged', reason, { element: first.name });
  }
}

const isFault = (error: unknown): boolean =>
  error instanceof ScanfoldError && (error.kind === 'damaged' || error.kind === 'limit');

export function indexBinary(source: ByteSource, file: PlyFile, context: Context): Body {
  const { header, bodyStart } = file;
  let found: ReturnType<typeof sectionsFrom>;
  try {
    found = sectionsFrom(source, header.format === 'binary_little_endian', header.elements, bodyStart, context);
  } catch (error) {
    if (isFault(error)) checkRowLength(source, file, context);
    throw error;
  }
  if (found.end < source.size - 2) checkRowLength(source, file, context);
  return { sections: found.sections, warnings: explainSurplus(source, file, found.end) };
}
