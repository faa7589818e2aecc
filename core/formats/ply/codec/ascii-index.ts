import { withSource } from '../../../base/io/source.ts';
import type { TaskContext } from '../../../base/jobs/task.ts';
import { cutAtLines, endOfText, readText, type ByteRange } from '../../../scan/text/chunks.ts';
import { findRow, type LineCount } from '../../../scan/text/lines.ts';
import { parseRows } from '../../../scan/text/rows.ts';
import { wrappedSections } from './ascii-wrapped.ts';
import { cutShort, type Body, type PlyFile, type Section, type Span } from './body.ts';
import { hasLists, type PlyElement } from './model.ts';

type TextFile = Pick<PlyFile, 'source' | 'encoding'>;

export type CountedChunk = ByteRange & LineCount;

/** Valid until this thread reads text again. */
export const textOf = ({ source, encoding }: TextFile, range: ByteRange): Uint8Array =>
  withSource(source, (file) => readText(file, encoding, range));

export function asciiChunks({ source, encoding, bodyStart }: PlyFile): ByteRange[] {
  return withSource(source, (file) => cutAtLines(file, encoding, { start: bodyStart, end: endOfText(file, encoding) }));
}

/** The rows of an element without properties are blank lines, or nothing. */
const linesOf = ({ count, properties }: PlyElement): number => (properties.length > 0 ? count : 0);

/** Deals the lines out to the elements, cutting a chunk where an element ends within it. */
function lineSections(file: PlyFile, chunks: readonly CountedChunk[]): Section[] {
  const queue = chunks.map((chunk) => ({ ...chunk }));
  let line = file.bodyLine;
  let at = 0;
  return file.header.elements.map((element) => {
    const spans: Span[] = [];
    for (let first = 0; first < linesOf(element);) {
      const chunk = queue[at];
      if (!chunk) throw cutShort(element, first, element.properties[0].name);
      const rows = Math.min(chunk.rows, element.count - first);
      const cut = rows < chunk.rows ? findRow(textOf(file, chunk), rows) : null;
      const end = cut ? chunk.start + cut.offset * file.encoding.unit : chunk.end;
      const lineEnds = cut?.lineEnds ?? chunk.lineEnds;
      if (rows > 0) spans.push({ first, rows, start: chunk.start, end, line });
      first += rows;
      line += lineEnds;
      if (cut) Object.assign(chunk, { start: end, rows: chunk.rows - rows, lineEnds: chunk.lineEnds - lineEnds });
      else at++;
    }
    return { element, spans };
  });
}

function firstRow(file: PlyFile, range: ByteRange): Float64Array {
  const text = textOf(file, range);
  const { values, widths } = parseRows(text.subarray(0, findRow(text, 1).offset));
  return values.subarray(0, widths[0]);
}

/** How many of an element's properties can be trusted, to judge by its first row. */
function propertiesHeld({ name, properties }: PlyElement, row: Float64Array): number {
  const starts = [0];
  for (const { lengthType } of properties) {
    const at = starts[starts.length - 1];
    starts.push(at + 1 + (lengthType ? (row[at] ?? 0) : 0));
  }
  // MeshLab has declared one colour for each face, and written one for each corner.
  const red = name === 'face' ? properties.findIndex((property) => property.name === 'red') : -1;
  if (red > 0 && row.length > starts[properties.length]) return red;
  // Other writers declare lists at the end of a row, and never write them.
  const held = starts.indexOf(row.length);
  return held > 0 && properties.slice(held).every(({ lengthType }) => lengthType) ? held : properties.length;
}

function withoutMisdeclared(file: PlyFile, section: Section): Section {
  const { element, spans } = section;
  if (spans.length === 0 || !hasLists(element.properties)) return section;
  const held = propertiesHeld(element, firstRow(file, spans[0]));
  if (held === element.properties.length) return section;
  return {
    element: { ...element, properties: element.properties.slice(0, held) },
    spans: spans.map((span) => ({ ...span, surplusKnown: true })),
  };
}

export function sectionsOfText(
  { file, chunks }: { file: PlyFile; chunks: CountedChunk[] },
  context: Pick<TaskContext, 'throwIfCancelled'>,
): Body {
  const { elements } = file.header;
  const surplus =
    chunks.reduce((sum, { rows }) => sum + rows, 0) - elements.reduce((sum, each) => sum + linesOf(each), 0);
  // Too few lines nearly always mean a file cut short, which should be refused without parsing it all.
  const columns = elements.find(linesOf)?.properties.length ?? 0;
  const mayWrap =
    surplus > 0 ||
    (surplus < 0 && chunks.length > 0 && (chunks.length === 1 || firstRow(file, chunks[0]).length > columns));
  const wrapped = mayWrap && wrappedSections(file, chunks, (range) => parseRows(textOf(file, range)), context);
  if (wrapped)
    return { sections: wrapped, warnings: ['the rows are not one to a line; their values are read in sequence'] };

  const sections = lineSections(file, chunks).map((section) => withoutMisdeclared(file, section));
  const warnings = sections.flatMap(({ element }, at) => {
    const dropped = elements[at].properties.slice(element.properties.length).map(({ name }) => name);
    const what = dropped.includes('red') ? 'their colours are' : 'the lists that they lack are';
    return dropped.length > 0
      ? `the rows of "${element.name}" do not match the header; ${what} dropped: ${dropped.join(', ')}`
      : [];
  });
  if (surplus > 0)
    warnings.push(`the header may count too few rows; lines after the last element are ignored: ${surplus}`);
  return { sections, warnings };
}
