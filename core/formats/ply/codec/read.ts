import { locate } from '../../../base/errors.ts';
import { withSource } from '../../../base/io/source.ts';
import type { Job } from '../../../base/jobs/job.ts';
import type { TaskContext } from '../../../base/jobs/task.ts';
import { owned } from '../../../scan/borrowed.ts';
import { countOnWorkers } from '../../../scan/text/counting.ts';
import { countLines } from '../../../scan/text/lines.ts';
import { asciiChunks, sectionsOfText, textOf } from './ascii-index.ts';
import { decodeAscii } from './ascii-read.ts';
import { indexBinary } from './binary-index.ts';
import { rowBuffer } from './binary-kernel.ts';
import { decodeBinary, integersToDoubles } from './binary-read.ts';
import { binaryRows } from './binary-values.ts';
import type { Body, PlyFile, SpanRef } from './body.ts';
import { arrayIn } from './columns.ts';
import { hasLists, isList, type Columns, type PlyColumn } from './model.ts';

/** Finds the rows of every element, on the calling thread. */
export function indexBodyHere(file: PlyFile, context: Pick<TaskContext, 'throwIfCancelled'>): Body {
  if (file.header.format !== 'ascii') return withSource(file.source, (source) => indexBinary(source, file, context));
  const chunks = asciiChunks(file).map((range) => {
    context.throwIfCancelled();
    return { ...range, ...countLines(textOf(file, range)) };
  });
  return sectionsOfText({ file, chunks }, context);
}

/** The same, with whatever must read the body on workers. */
export async function indexBody(file: PlyFile, job: Job): Promise<Body> {
  const { format, elements } = file.header;
  if (format === 'ascii') {
    const chunks = await job.run('ply.asciiChunks', file);
    const counts = await countOnWorkers('ply.countChunks', { ...file, chunks }, job);
    return job.run('ply.sectionsOfText', { file, chunks: chunks.map((range, at) => ({ ...range, ...counts[at] })) });
  }
  const mustRead = elements.some(({ count, properties }) => count > 0 && hasLists(properties));
  return mustRead ? job.run('ply.indexBodyHere', file) : indexBodyHere(file, job);
}

/** Decodes the named properties, or all, into borrowed arrays. */
export function borrowSpan(ref: SpanRef, context: TaskContext, names?: readonly string[]): Columns {
  const { format, element, span } = ref;
  const wanted = new Set(names ?? element.properties.map(({ name }) => name));
  try {
    if (format === 'ascii') return decodeAscii(ref, wanted, context);
    const bytes = rowBuffer(span.end - span.start);
    withSource(ref.source, (source) => source.readInto(bytes, span.start));
    const columns = decodeBinary(
      binaryRows(bytes, format === 'binary_little_endian'),
      span,
      element.properties,
      wanted,
    );
    for (const { name, signed } of ref.wide) if (wanted.has(name)) integersToDoubles(arrayIn(columns, name), signed);
    return columns;
  } catch (error) {
    throw locate(error, { file: ref.source.path, element: element.name });
  }
}

/** The same, in arrays of their own. */
export function readSpan(ref: SpanRef, context: TaskContext, names?: readonly string[]): Columns {
  const own = (column: PlyColumn): PlyColumn =>
    isList(column) ? { ...column, values: owned(column.values) } : owned(column);
  return new Map([...borrowSpan(ref, context, names)].map(([name, column]) => [name, own(column)]));
}
