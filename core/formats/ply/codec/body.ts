import { ScanfoldError, type Place } from '../../../base/errors.ts';
import type { SourceRef } from '../../../base/io/source.ts';
import type { Encoding } from '../../../scan/text/encoding.ts';
import { MAX_LIST_LENGTH, type PlyElement, type PlyFormat, type PlyHeader } from './model.ts';

/** A property of 64-bit integers, which some programs write. It is declared to callers as doubles. */
export interface WideProperty {
  element: string;
  name: string;
  signed: boolean;
}

/** A file whose header has been read. Plain data. */
export interface PlyFile {
  source: SourceRef;
  header: PlyHeader;
  encoding: Encoding;
  /** The byte and the line at which the first element starts. */
  bodyStart: number;
  bodyLine: number;
  wide: WideProperty[];
  warnings: string[];
}

/** Consecutive rows of one element, which any thread can decode from the bytes between `start` and `end`. */
export interface Span {
  first: number;
  rows: number;
  start: number;
  end: number;
  /** Binary rows that are all alike: the length of each list. */
  lengths?: number[];
  /** Text: the line at `start`. */
  line?: number;
  /** Text whose rows are not its lines: how many values precede the first row. */
  skip?: number;
  /** Text whose rows end in values that the index has already warned of. */
  surplusKnown?: true;
}

export interface Section {
  /** As in the header, but without properties that the rows turned out not to hold. */
  element: PlyElement;
  spans: Span[];
}

/** Where the rows of every element lie. */
export interface Body {
  sections: Section[];
  warnings: string[];
}

/** All that a task needs to decode a span. */
export interface SpanRef {
  source: SourceRef;
  format: PlyFormat;
  encoding: Encoding;
  element: PlyElement;
  wide: WideProperty[];
  span: Span;
}

/** About as much of a binary file as one task decodes. */
export const SPAN_BYTES = 2 << 20;

export function spanRefs(file: PlyFile, { element, spans }: Section): SpanRef[] {
  const { source, header, encoding } = file;
  const wide = file.wide.filter((property) => property.element === element.name);
  return spans.map((span) => ({ source, format: header.format, encoding, element, wide, span }));
}

/** What decoding and encoding the largest of these spans may need, for the pool's memory budget. */
export const spanMemory = (refs: readonly SpanRef[]): number =>
  8 * refs.reduce((most, { span }) => Math.max(most, span.end - span.start), SPAN_BYTES);

export const isListLength = (length: number): boolean =>
  length >= 0 && length <= MAX_LIST_LENGTH && Number.isInteger(length);

export function badListLength(length: number, place: Place): ScanfoldError {
  return Number.isInteger(length) && length > 0
    ? new ScanfoldError('limit', `a list of ${length} items is over the limit of ${MAX_LIST_LENGTH}`, place)
    : new ScanfoldError('damaged', `${length} is not the length of a list`, place);
}

export function cutShort(element: PlyElement, row: number, property: string | undefined): ScanfoldError {
  const reason = `the file is cut short: it ends after ${row} of ${element.count} rows`;
  return new ScanfoldError('damaged', reason, { element: element.name, row, property });
}
