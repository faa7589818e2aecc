import { ScanfoldError } from '../../base/errors.ts';
import { withSource, type SourceRef } from '../../base/io/source.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { expand, type Resumption } from './lzf.ts';

export { countChunks } from '../../scan/text/counting.ts';
export { decode } from './decode.ts';

/** Expands a whole stream once, to find where each of these consecutive stretches starts. */
export function findStarts(
  { source, start, end, lengths }: { source: SourceRef; start: number; end: number; lengths: number[] },
  context: TaskContext,
): Resumption[] {
  return withSource(source, (file) => {
    let next: Resumption = { at: start, end, recent: new Uint8Array(), ahead: 0 };
    const starts = lengths.map((length) => {
      context.throwIfCancelled();
      const from = next;
      ({ next } = expand(file, from, length));
      return from;
    });
    if (next.at === end && next.ahead === 0) return starts;
    throw new ScanfoldError('damaged', `the compressed data holds more than the points, from byte ${next.at} on`);
  });
}
