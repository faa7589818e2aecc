import { statSync } from 'node:fs';
import { threadId } from 'node:worker_threads';
import { writeAt } from '../../base/io/sink.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { cellFields, cellsOf } from '../cells.ts';
import { rangesOf } from '../faces/points.ts';
import { bytesOf, type Column } from '../field.ts';
import { readPart } from '../parts.ts';
import { coordinatesOf, pointFields, validityOf } from '../points.ts';
import { columnOf, type Part } from '../scan.ts';
import { recycle } from '../spare.ts';
import { cutIntoSpans, type Cut } from './cut.ts';
import { imageSize, type Layout } from './layout.ts';
import { orderEvidence, type OrderEvidence } from './order.ts';
import { runOffsets, spanLength, tileCount, type RunFormat, type RunOffsets } from './runs.ts';
import { setSpan, SPAN_BYTES, workspace } from './spans.ts';

export interface SpillRequest extends RunFormat {
  part: Part;
  layout: Layout;
  path: string;
}

/** Where one part's runs went. They follow each other from `offset`, and each array has an entry a run. */
export interface Spilled {
  thread: number;
  offset: number;
  tiles: Uint32Array;
  records: Uint32Array;
  spans: Uint32Array;
  sizes: Uint32Array;
  order: OrderEvidence;
  points: number;
  unflaggedMisses: number;
}

interface Run {
  tile: number;
  records: number;
  /** Positions in the cut. */
  spans: Uint32Array;
  at: RunOffsets;
}

/** A counting sort, which keeps record order within a tile. */
function runsOf({ codes, tiles }: Cut, request: SpillRequest): Run[] {
  const { width, height } = imageSize(request.layout);
  const records = new Uint32Array(tileCount(width) * tileCount(height));
  const ends = new Uint32Array(records.length + 1);
  for (let span = 0; span < tiles.length; span++) {
    records[tiles[span]] += spanLength(codes[span]);
    ends[tiles[span] + 1]++;
  }
  for (let tile = 1; tile < ends.length; tile++) ends[tile] += ends[tile - 1];
  const sorted = new Uint32Array(tiles.length);
  for (let span = 0; span < tiles.length; span++) sorted[ends[tiles[span]]++] = span;
  const runs: Run[] = [];
  for (let tile = 0; tile < records.length; tile++) {
    if (records[tile] === 0) continue;
    const spans = sorted.subarray(tile === 0 ? 0 : ends[tile - 1], ends[tile]);
    runs.push({ tile, records: records[tile], spans, at: runOffsets(request, records[tile], spans.length) });
  }
  return runs;
}

/** Turns 0 and 1 into `MISS` and `POINT`, four at a time, and returns the number of ones. */
function toStates(valid: Uint8Array): number {
  const words = new Int32Array(valid.buffer, valid.byteOffset, valid.length >> 2);
  let points = 0;
  for (let i = 0; i < words.length; i++) {
    points += Math.imul(words[i], 0x01010101) >>> 24;
    words[i] += 0x01010101;
  }
  for (let i = 4 * words.length; i < valid.length; i++) points += valid[i]++;
  return points;
}

/** The bytes of the runs, in the workspace. `columns` are the states, any ranges, and the fields. */
function packRuns(runs: readonly Run[], { starts, codes }: Cut, columns: Column[], request: SpillRequest): Uint8Array {
  const size = runs.reduce((sum, run) => sum + run.at.size, 0);
  const source = size + SPAN_BYTES * starts.length;
  const space = workspace(source + 8 * columns[0].length);
  const words = new Int32Array(space.buffer);
  const table = words.subarray(size / 4);
  const numbers = new Float64Array(space.buffer);
  let [start, done] = [0, 0];
  for (const { spans, at } of runs) {
    numbers[start / 8] = request.part.first;
    for (let n = 0, position = 0; n < spans.length; n++) {
      const span = spans[n];
      words[(start + at.spans) / 4 + n] = codes[span];
      if (request.recordNumbers) words[(start + at.starts) / 4 + n] = starts[span];
      setSpan(table, done++, position, starts[span], spanLength(codes[span]), 1);
      position += spanLength(codes[span]);
    }
    start += at.size;
  }
  const leading = columns.length - request.fields.length;
  columns.forEach((column, n) => {
    space.bytes.set(bytesOf(column), source);
    let [runStart, firstSpan] = [0, size];
    for (const { spans, at } of runs) {
      const target = runStart + (n === 0 ? at.state : n < leading ? at.ranges : at.fields[n - leading]);
      space.moveSpans(firstSpan, spans.length, target, source, column.BYTES_PER_ELEMENT, false);
      runStart += at.size;
      firstSpan += SPAN_BYTES * spans.length;
    }
  });
  return space.bytes.subarray(0, size);
}

/** Decodes a part and appends its runs to this thread's file. Null when a record lies outside the grid. */
export async function spill(request: SpillRequest, context: TaskContext): Promise<Spilled | null> {
  const { part, fields } = request;
  const batch = await readPart(part, [...fields, ...cellFields(part.fields), ...pointFields(part.fields)], context);
  const cells = cellsOf(part.fields, batch);
  const cut = cutIntoSpans(cells, request.layout);
  if (!cut) return null;
  const { valid, unflaggedMisses } = validityOf(part.fields, batch);
  const { nearestTo: viewpoint } = request;
  const ranges = viewpoint
    ? [Float32Array.from(rangesOf({ ...coordinatesOf(part.fields, batch), valid, viewpoint }))]
    : [];
  const points = toStates(valid);
  const runs = runsOf(cut, request);

  // A file a thread: writers to one file would take turns on its lock.
  const path = `${request.path}.${threadId}`;
  const offset = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
  writeAt(
    path,
    packRuns(runs, cut, [valid, ...ranges, ...fields.map((field) => columnOf(batch, field))], request),
    null,
  );
  const order = orderEvidence(cells, cut.starts);
  recycle(batch);
  return {
    thread: threadId,
    offset,
    tiles: Uint32Array.from(runs, (run) => run.tile),
    records: Uint32Array.from(runs, (run) => run.records),
    spans: Uint32Array.from(runs, (run) => run.spans.length),
    sizes: Uint32Array.from(runs, (run) => run.at.size),
    order,
    points,
    unflaggedMisses,
  };
}
