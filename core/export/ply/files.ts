import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { withSink } from '../../base/io/sink.ts';
import type { Job } from '../../base/jobs/job.ts';
import type { EncodedRows } from '../../formats/ply/codec/encode.ts';
import { encodeHeader } from '../../formats/ply/codec/header-write.ts';
import { IncrementalFile } from '../../formats/ply/codec/incremental.ts';
import type { PlyElement, PlyHeader } from '../../formats/ply/codec/model.ts';
import type { ExportTarget } from '../common/exporter.ts';
import { MAX_TILES, tooManyTiles, type TileRows } from './vertices.ts';

/** An element to write. Its `count` is an upper bound where `mayShrink` is set. */
export interface ElementSource {
  element: PlyElement;
  mayShrink: boolean;
  rows(job: Job): AsyncIterable<EncodedRows>;
}

export type Preamble = Omit<PlyHeader, 'elements'>;

/** Returns the elements with the counts that they turned out to have. */
export function writeFile(
  { folder, stem }: ExportTarget,
  preamble: Preamble,
  sources: ElementSource[],
  job: Job,
): Promise<PlyElement[]> {
  const padded = sources.some(({ mayShrink }) => mayShrink);
  const elements = sources.map(({ element }) => ({ ...element }));
  const weights = elements.map(({ count, properties }) => count * properties.length + 1);
  const share = (end: number): number =>
    weights.slice(0, end).reduce((a, b) => a + b, 0) / weights.reduce((a, b) => a + b);
  return withSink(join(folder, `${stem}.ply`), async (sink) => {
    await sink.write(encodeHeader({ ...preamble, elements }, padded));
    for (const [at, source] of sources.entries()) {
      let count = 0;
      for await (const { rows, bytes } of source.rows(job.phase('Writing', share(at), share(at + 1)))) {
        await sink.write(bytes);
        count += rows;
      }
      if (source.mayShrink) elements[at].count = count;
    }
    if (padded) await sink.patch(encodeHeader({ ...preamble, elements }, true), 0);
    return elements;
  });
}

/** One file for each tile that has points. Returns their stems, and how many points there are in all. */
export async function writeTiles(
  { folder, stem }: ExportTarget,
  header: PlyHeader,
  parts: AsyncIterable<TileRows[]>,
  job: Job,
): Promise<{ stems: string[]; points: number }> {
  const files = new Map<string, IncrementalFile>();
  // The files are written from the thread that runs the job, which must stay responsive.
  const pause = (): Promise<void> => nextTurn().then(() => job.throwIfCancelled());
  let points = 0;
  try {
    for await (const tiles of parts) {
      for (const tile of tiles) {
        const name = `${stem}_${tile.key}`;
        if (!files.has(name) && files.size === MAX_TILES) throw tooManyTiles();
        const file = files.get(name) ?? new IncrementalFile(join(folder, `${name}.ply`), header);
        files.set(name, file);
        file.append(0, tile);
        points += tile.rows;
        await pause();
      }
    }
    for (const file of files.values()) await file.finish().then(pause);
  } finally {
    for (const file of files.values()) file.abandon();
  }
  return { stems: [...files.keys()], points };
}
