import type { TaskContext } from '../../../base/jobs/task.ts';
import type { ByteRange } from '../../../scan/text/chunks.ts';
import type { NumberRows } from '../../../scan/text/rows.ts';
import type { CountedChunk } from './ascii-index.ts';
import { isListLength, type PlyFile, type Section, type Span } from './body.ts';

type Parse = (range: ByteRange) => NumberRows;

/** Steps through the values of a text, a chunk at a time. */
class ValueCursor {
  /** The chunk of the last value passed or looked at, its first line, and the place of the next value within it. */
  chunk = -1;
  line: number;
  index = 0;
  #values: Float64Array = new Float64Array();
  #bad = false;
  readonly #chunks: readonly CountedChunk[];
  readonly #parse: Parse;

  constructor(chunks: readonly CountedChunk[], line: number, parse: Parse) {
    this.#chunks = chunks;
    this.line = line;
    this.#parse = parse;
  }

  /** The next value, without passing it. Undefined at the end, and from a chunk with a word that is no number. */
  peek(): number | undefined {
    while (!this.#bad && this.index >= this.#values.length && this.chunk + 1 < this.#chunks.length) {
      this.index -= this.#values.length;
      this.line += this.#chunks[this.chunk]?.lineEnds ?? 0;
      const { values, bad } = this.#parse(this.#chunks[++this.chunk]);
      this.#values = values;
      this.#bad = bad !== null;
    }
    return this.#bad ? undefined : this.#values[this.index];
  }

  /** Passes some values, if there are that many. */
  pass(count: number): boolean {
    this.index += count - 1;
    const last = this.peek();
    this.index++;
    return last !== undefined;
  }

  get atEnd(): boolean {
    return this.peek() === undefined && !this.#bad;
  }
}

/**
 * For text whose rows are not its lines, as where a strip's length stands on a line of its own. Null unless the
 * values fill the elements exactly, which is the only evidence that this reading is the right one.
 */
export function wrappedSections(
  { header, bodyLine }: PlyFile,
  chunks: readonly CountedChunk[],
  parse: Parse,
  context: Pick<TaskContext, 'throwIfCancelled'>,
): Section[] | null {
  const cursor = new ValueCursor(chunks, bodyLine, (range) => {
    context.throwIfCancelled();
    return parse(range);
  });
  const sections: Section[] = [];
  for (const element of header.elements) {
    const spans: Span[] = [];
    for (let row = 0; row < element.count && element.properties.length > 0; row++) {
      if (cursor.peek() === undefined) return null;
      const { start, end } = chunks[cursor.chunk];
      if (spans.at(-1)?.start !== start)
        spans.push({ first: row, rows: 0, start, end, line: cursor.line, skip: cursor.index });
      for (const { lengthType } of element.properties) {
        const length = lengthType ? (cursor.peek() ?? NaN) : 0;
        if (!isListLength(length) || !cursor.pass(1 + length)) return null;
      }
      const span = spans[spans.length - 1];
      span.rows++;
      span.end = chunks[cursor.chunk].end;
    }
    sections.push({ element, spans });
  }
  return cursor.atEnd ? sections : null;
}
