import type { SourceRef } from '../../base/io/source.ts';
import type { Stack } from './stack.ts';

export { writeBlob } from './blobs.ts';
export { encodeBands, encodeTiles } from './encode.ts';
export { writeManifest } from './manifest-text.ts';
export { countHidden, decodeHidden, markHidden } from './pack.ts';
export { countRecords, decode } from './records.ts';
export { decodeBlock, decodeNumbered } from './reorder.ts';
export { stampFile } from './checksums.ts';
export { checksumOfWindow, judgeImage, measureWindow } from './examine.ts';
export { keepOriginal } from './originals.ts';
export { findLoneBands, unpackLoneBand, unpackRows } from './unpack-tasks.ts';

/** Loads the schema library on the one thread that needs it. */
export async function inspect(source: SourceRef): Promise<Stack> {
  return (await import('./inspect.ts')).inspect(source);
}
