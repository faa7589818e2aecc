import { withSource, type SourceRef } from '../../base/io/source.ts';
import type { Job } from '../../base/jobs/job.ts';
import { readText, type ByteRange } from './chunks.ts';
import type { Encoding } from './encoding.ts';
import { countLines, type LineCount } from './lines.ts';

interface Chunks {
  source: SourceRef;
  encoding: Encoding;
  chunks: ByteRange[];
}

/** Counting one chunk takes less time than handing it to a thread. */
const CHUNKS_PER_TASK = 8;

/** On the calling thread. Mapping a page takes half as long as all else that is done to it here. */
export function countChunks({ source, encoding, chunks }: Chunks): LineCount[] {
  return withSource(source, (file) => chunks.map((chunk) => countLines(readText(file, encoding, chunk))), {
    mapped: false,
  });
}

/** On all cores. `task` is the caller's own name for `countChunks`, so that no thread loads a further module. */
export async function countOnWorkers(
  task: `${'ptx' | 'ply' | 'pcd'}.countChunks`,
  { source, encoding, chunks }: Chunks,
  job: Job,
): Promise<LineCount[]> {
  const groups = Array.from({ length: Math.ceil(chunks.length / CHUNKS_PER_TASK) }, (_, at) => {
    return { source, encoding, chunks: chunks.slice(at * CHUNKS_PER_TASK, (at + 1) * CHUNKS_PER_TASK) };
  });
  return (await job.all(task, groups)).flat();
}
