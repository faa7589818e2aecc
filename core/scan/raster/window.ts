import { bytesOf, bytesPerValue, newColumn, type Column, type Field } from '../field.ts';
import { columnOf } from '../scan.ts';
import { spareColumn } from '../spare.ts';
import { copyRows, type Rows } from './copy.ts';
import { assignLayers } from './layers.ts';
import type { Raster } from './raster.ts';
import { headBytes, headOf, runsOfTile, withRuns, type ReadRun, type RunHead } from './run-reader.ts';
import { spanLength, spanStep, spanX, spanY, TILE_BITS, TILE_SIZE, tileCount, VERTICAL } from './runs.ts';
import { setSpan, SPAN_BYTES, SPAN_VALUES, workspace } from './spans.ts';

export interface Rectangle {
  x: number;
  y: number;
  width: number;
  height: number;
}

export const withMargin = ({ x, y, width, height }: Rectangle, margin: number): Rectangle => ({
  x: x - margin,
  y: y - margin,
  width: width + 2 * margin,
  height: height + 2 * margin,
});

/** What a cell holds: no record, a record that is no point, or a point. */
export const EMPTY = 0;
export const MISS = 1;
export const POINT = 2;
/** Only in a project's tiles: a point that is drawn in this cell too, as `widened` has it. */
export const COPY = 3;

/** A rectangle of cells, row by row. It has the shape of a batch, so `pointsOf` and `columnOf` take it. */
export interface RasterWindow extends Rectangle {
  /** width * height */
  records: number;
  state: Uint8Array;
  /** Stored values; 0 in empty cells. */
  columns: Map<string, Column>;
  /** Each cell's record number, where the raster keeps them. */
  recordNumbers: Float64Array | null;
}

export interface WindowOptions {
  /** Some of the raster's fields; all by default. */
  fields?: readonly Field[];
  /** Layer 0 has each cell's first point, or else its first record. Its other records follow in their order. */
  layer?: number;
  /** False leaves out the record numbers of a raster that keeps them. */
  recordNumbers?: boolean;
  /** Use spare columns, for a caller that will `recycle` the window. */
  spare?: boolean;
}

/** The part of a tile that a window shows, in the tile's pixels. `right` and `bottom` lie just outside it. */
interface Clip {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

/** Between the rows of a canvas. With a power of two, the pixels of a column would evict each other from cache. */
const PITCH = TILE_SIZE + 16;
const CANVAS_PIXELS = PITCH * TILE_SIZE;

/** Lists the parts of a run's spans within `clip`, and within one layer if `layers` are given. Returns how many. */
function listSpans(
  codes: Uint32Array,
  clip: Clip,
  layers: Uint32Array | null,
  layer: number,
  table: Int32Array,
): number {
  let count = 0;
  for (let span = 0, position = 0; span < codes.length; position += spanLength(codes[span++])) {
    const code = codes[span];
    const vertical = (code & VERTICAL) !== 0;
    const along = vertical ? spanY(code) : spanX(code);
    const beside = vertical ? spanX(code) : spanY(code);
    if (beside < (vertical ? clip.left : clip.top) || beside >= (vertical ? clip.right : clip.bottom)) continue;
    const low = vertical ? clip.top : clip.left;
    const high = vertical ? clip.bottom : clip.right;
    const step = spanStep(code, PITCH);
    const end = Math.min(spanLength(code), step > 0 ? high - along : along - low + 1);
    for (let from = Math.max(0, step > 0 ? low - along : along - high + 1), to = end; from < end; from = to + 1) {
      if (layers !== null) for (to = from; to < end && layers[position + to] === layer;) to++;
      if (to === from) continue;
      setSpan(table, count++, position + from, spanY(code) * PITCH + spanX(code) + from * step, to - from, step);
    }
  }
  return count;
}

function numberRecords({ firstRecord, codes, starts }: RunHead, numbers: Float64Array): void {
  for (let span = 0, i = 0; span < codes.length; span++) {
    for (let record = firstRecord + starts[span], end = i + spanLength(codes[span]); i < end;) numbers[i++] = record++;
  }
}

/** Paints each of the window's arrays on a canvas in the workspace, run by run, and then copies it over. */
function placeTile(read: ReadRun, raster: Raster, [tileX, tileY]: number[], layer: number, into: RasterWindow): void {
  const runs = runsOfTile(raster, tileX, tileY);
  if (runs.length === 0) return;
  const layered = raster.order && layer === 0 ? null : assignLayers(runs, read);
  const [x, y] = [into.x - tileX * TILE_SIZE, into.y - tileY * TILE_SIZE];
  const [left, top, right, bottom] = [x, y, x + into.width, y + into.height].map((edge) =>
    Math.max(0, Math.min(TILE_SIZE, edge)),
  );
  const wanted = raster.fields.flatMap((field, n) => (into.columns.has(field.name) ? n : []));
  const targets = [into.state, ...wanted.map((n) => columnOf(into, raster.fields[n]))];
  if (into.recordNumbers) targets.push(into.recordNumbers);

  const most = runs.reduce((longest, run) => Math.max(longest, run.records), 0);
  let size = 0;
  const claim = (bytes: number): number => (size += bytes) - bytes;
  const canvases = targets.map((target) => claim(CANVAS_PIXELS * target.BYTES_PER_ELEMENT));
  const [spans, numbers] = [claim(SPAN_BYTES * most), claim(8 * most)];
  const start = claim(runs.reduce((largest, run) => Math.max(largest, run.at.size), 0));
  const { buffer, bytes, moveSpans } = workspace(size);
  const table = new Int32Array(buffer, spans, SPAN_VALUES * most);
  bytes.fill(0, 0, spans);

  runs.forEach((run, n) => {
    const { at } = run;
    const fetch = (from: number, to: number): void => read(run, from, bytes.subarray(start + from, start + to));
    if (layered) bytes.set(layered[n].state, start + at.state);
    else fetch(0, headBytes(run));
    const head = layered?.[n] ?? headOf(run, buffer, start);
    const count = listSpans(head.codes, { left, top, right, bottom }, layered?.[n].layers ?? null, layer, table);
    if (count === 0) return;
    if (wanted.length > 0) fetch(at.fields[wanted[0]], at.fields[wanted[wanted.length - 1] + 1] ?? at.size);
    if (into.recordNumbers) numberRecords(head, new Float64Array(buffer, numbers, run.records));
    targets.forEach((target, k) => {
      const source = k === 0 ? start + at.state : k > wanted.length ? numbers : start + at.fields[wanted[k - 1]];
      moveSpans(spans, count, source, canvases[k], target.BYTES_PER_ELEMENT, true);
    });
  });

  targets.forEach((target, k) => {
    const pixel = target.BYTES_PER_ELEMENT;
    const from: Rows = [bytes, canvases[k] + (top * PITCH + left) * pixel, PITCH * pixel];
    const to: Rows = [bytesOf(target), ((top - y) * into.width + left - x) * pixel, into.width * pixel];
    copyRows(from, to, (right - left) * pixel, bottom - top);
  });
}

/** Reads on the calling thread. The rectangle may reach past the image; whole tiles are the cheapest to read. */
export function readWindow(raster: Raster, rectangle: Rectangle, options: WindowOptions = {}): RasterWindow {
  const { x, y, width, height } = rectangle;
  const { fields = raster.fields, layer = 0, recordNumbers = true, spare = false } = options;
  const records = width * height;
  const window: RasterWindow = {
    x,
    y,
    width,
    height,
    records,
    state: new Uint8Array(records),
    columns: new Map(fields.map((field) => [field.name, (spare ? spareColumn : newColumn)(field.storage, records)])),
    recordNumbers: raster.recordNumbers && recordNumbers ? new Float64Array(records) : null,
  };
  if (spare) for (const column of window.columns.values()) bytesOf(column).fill(0);
  withRuns(raster, (read) => {
    for (let tileY = Math.max(0, y) >> TILE_BITS; tileY < tileCount(Math.min(raster.height, y + height)); tileY++) {
      for (let tileX = Math.max(0, x) >> TILE_BITS; tileX < tileCount(Math.min(raster.width, x + width)); tileX++) {
        placeTile(read, raster, [tileX, tileY], layer, window);
      }
    }
  });
  return window;
}

/** Bytes that `readWindow` allocates for this many cells, for the pool's memory budget. */
export function windowMemory(raster: Raster, cells: number): number {
  const fixed = raster.recordNumbers ? 9 : 1;
  return cells * raster.fields.reduce((sum, field) => sum + bytesPerValue(field.storage), fixed);
}
