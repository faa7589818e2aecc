import { writeAt } from '../io/sink.ts';
import type { TaskContext } from '../jobs/task-table.ts';
import type { BlobRef } from '../scan/metadata.ts';
import { readBlob } from '../scan/parts.ts';

export { colorize } from './colorize.ts';
export { stitchValues } from './stitch.ts';
export { unpack } from './unpack.ts';

export async function copyBlob({ blob, path }: { blob: BlobRef; path: string }, context: TaskContext): Promise<void> {
  writeAt(path, await readBlob(blob, context), null);
}
