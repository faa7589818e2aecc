import { locate } from '../../base/errors.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import type { SpanRef } from '../../formats/ply/codec/body.ts';
import { encodeRows, type EncodedRows } from '../../formats/ply/codec/encode.ts';
import { rowCount, type PlyFormat } from '../../formats/ply/codec/model.ts';
import { readSpan } from '../../formats/ply/codec/read.ts';
import type { Links } from '../../formats/ply/conventions.ts';
import { renumberRows, type Renumbering } from './renumber.ts';

export interface CopyInput {
  ref: SpanRef;
  format: PlyFormat;
  /** For rows that refer to vertices, where some of those are left out. */
  renumber?: { links: Links; words: Renumbering };
}

/** A span of one file as the rows of another. */
export function copySpan({ ref, format, renumber }: CopyInput, context: TaskContext): EncodedRows {
  const { element, span } = ref;
  const read = readSpan(ref, context);
  const columns = [...(renumber ? renumberRows(renumber.links, read, span.rows, renumber.words) : read).values()];
  try {
    return encodeRows(format, element.properties, columns, rowCount(columns[0]), span.first);
  } catch (error) {
    throw locate(error, { element: element.name });
  }
}
