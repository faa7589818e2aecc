import type { SourceRef } from '../../base/io/source.ts';
import type { Contents } from './contents.ts';

export { census, decode } from './decode.ts';
export { bounds, compress, write } from './records.ts';

/** Coordinate systems load only on the thread that needs them. */
export async function contents(source: SourceRef): Promise<Contents> {
  return (await import('./contents.ts')).readContents(source);
}
