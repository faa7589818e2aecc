import { statSync } from 'node:fs';
import { threadId } from 'node:worker_threads';
import { writeAt } from '../io/sink.ts';
import type { TaskContext } from '../jobs/task-table.ts';
import { cellFields, cellsOf, type Cells } from '../scan/cells.ts';
import { viewColumn } from '../scan/field.ts';
import { readPart } from '../scan/parts.ts';
import { pointFields, validityOf } from '../scan/points.ts';
import { columnOf, type Part } from '../scan/scan.ts';
import { imageSize, type Layout } from './layout.ts';
import { orderEvidence, type OrderEvidence } from './order.ts';
import { permute } from './permute.ts';
import { runOffsets, TILE_BITS, TILE_SIZE, tileCount, type RunFormat } from './runs.ts';

export interface SpillRequest extends RunFormat {
  part: Part;
  layout: Layout;
  path: string;
}

/** Where one part's runs went: `tiles`, `offsets` and `counts` have an entry a run. */
export interface Spilled {
  thread: number;
  first: number;
  tiles: Uint32Array;
  offsets: Float64Array;
  counts: Uint32Array;
  order: OrderEvidence;
  points: number;
  unflaggedMisses: number;
}

interface Sorted {
  /** For each record, its pixel within its tile. */
  pixel: Uint16Array;
  /** Records by tile: those of tile t end at `ends[t]`. */
  records: Uint32Array;
  ends: Uint32Array;
}

/** A counting sort, which keeps record order within a tile. Null when a record lies outside the grid. */
function sortByTile({ column, row }: Cells, layout: Layout): Sorted | null {
  const { width, height } = imageSize(layout);
  const { firstColumn, firstRow } = layout.grid;
  const [us, vs, firstU, firstV] = layout.transpose
    ? [row, column, firstRow, firstColumn]
    : [column, row, firstColumn, firstRow];
  const { flipX, flipY } = layout;
  const across = tileCount(width);
  const pixel = new Uint16Array(us.length);
  const tileOf = new Uint32Array(us.length);
  const ends = new Uint32Array(across * tileCount(height) + 1);
  for (let i = 0; i < us.length; i++) {
    const u = us[i] - firstU;
    const v = vs[i] - firstV;
    if (!(u >= 0 && u < width && v >= 0 && v < height)) return null;
    const x = flipX ? width - 1 - u : u;
    const y = flipY ? height - 1 - v : v;
    const tile = (y >> TILE_BITS) * across + (x >> TILE_BITS);
    pixel[i] = ((y & (TILE_SIZE - 1)) << TILE_BITS) | (x & (TILE_SIZE - 1));
    tileOf[i] = tile;
    ends[tile + 1]++;
  }
  for (let tile = 1; tile < ends.length; tile++) ends[tile] += ends[tile - 1];
  const records = new Uint32Array(us.length);
  for (let i = 0; i < records.length; i++) records[ends[tileOf[i]]++] = i;
  return { pixel, records, ends: ends.subarray(0, -1) };
}

/** Decodes a part and appends its runs to this thread's file. Null when a record lies outside the grid. */
export async function spill(request: SpillRequest, context: TaskContext): Promise<Spilled | null> {
  const { part, fields } = request;
  const batch = await readPart(part, [...fields, ...cellFields(part.fields), ...pointFields(part.fields)], context);
  const cells = cellsOf(part.fields, batch);
  const sorted = sortByTile(cells, request.layout);
  if (!sorted) return null;
  const { valid, unflaggedMisses } = validityOf(part.fields, batch);

  const runs: { tile: number; from: Uint32Array; start: number }[] = [];
  let size = 0;
  sorted.ends.forEach((end, tile) => {
    const begin = tile === 0 ? 0 : sorted.ends[tile - 1];
    if (end === begin) return;
    runs.push({ tile, from: sorted.records.subarray(begin, end), start: size });
    size += runOffsets(request, end - begin).size;
  });
  const buffer = new ArrayBuffer(size);
  for (const { from, start } of runs) {
    const at = runOffsets(request, from.length);
    permute(sorted.pixel, from, new Uint16Array(buffer, start + at.pixel, from.length), null);
    permute(valid, from, new Uint8Array(buffer, start + at.valid, from.length), null);
    if (request.recordNumbers) new Uint32Array(buffer, start + at.record, from.length).set(from);
    fields.forEach((field, n) => {
      permute(columnOf(batch, field), from, viewColumn(field.storage, buffer, start + at.fields[n], from.length), null);
    });
  }

  // A file a thread: writers to one file would take turns on its lock.
  const path = `${request.path}.${threadId}`;
  const base = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
  writeAt(path, new Uint8Array(buffer), null);
  let points = 0;
  for (let i = 0; i < valid.length; i++) points += valid[i];
  return {
    thread: threadId,
    first: part.first,
    tiles: Uint32Array.from(runs, (run) => run.tile),
    offsets: Float64Array.from(runs, (run) => base + run.start),
    counts: Uint32Array.from(runs, (run) => run.from.length),
    order: orderEvidence(cells),
    points,
    unflaggedMisses,
  };
}
