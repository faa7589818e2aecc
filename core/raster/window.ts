import { closeSync, openSync } from 'node:fs';
import { ScanfoldError } from '../errors.ts';
import { readFully } from '../io/source.ts';
import { bytesPerValue, newColumn, viewColumn, type Column, type Field } from '../scan/field.ts';
import { permute } from './permute.ts';
import type { Raster } from './raster.ts';
import { RUN_VALUES, runOffsets, TILE_BITS, TILE_SIZE, tileCount, type RunOffsets } from './runs.ts';

export interface Rectangle {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** What a cell holds: no record, a record that is no point, or a point. */
export const EMPTY = 0;
export const MISS = 1;
export const POINT = 2;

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
}

interface Run {
  descriptor: number;
  start: number;
  count: number;
  firstRecord: number;
  at: RunOffsets;
  pixel: Uint16Array;
  valid: Uint8Array;
}

/** Reads runs from a raster's files, which stay open until `close`. */
class RunReader {
  readonly #raster: Raster;
  readonly #descriptors = new Map<number, number>();
  #buffer = new ArrayBuffer(0);

  constructor(raster: Raster) {
    this.#raster = raster;
  }

  runsOf(tileX: number, tileY: number): Run[] {
    const { firstRun, runs, width, path } = this.#raster;
    const tile = tileY * tileCount(width) + tileX;
    return Array.from({ length: firstRun[tile + 1] - firstRun[tile] }, (_, n) => {
      const entry = RUN_VALUES * (firstRun[tile] + n);
      const [thread, start, count, firstRecord] = runs.subarray(entry, entry + RUN_VALUES);
      const descriptor = this.#descriptors.get(thread) ?? openSync(`${path}.${thread}`, 'r');
      this.#descriptors.set(thread, descriptor);
      const at = runOffsets(this.#raster, count);
      const head = new ArrayBuffer(at.record);
      this.#fill(descriptor, new Uint8Array(head), start);
      const pixel = new Uint16Array(head, at.pixel, count);
      return { descriptor, start, count, firstRecord, at, pixel, valid: new Uint8Array(head, at.valid, count) };
    });
  }

  /** The bytes of a run from `from` to `to`, at the start of a buffer that the next call reuses. */
  read(run: Run, from: number, to: number): ArrayBuffer {
    if (this.#buffer.byteLength < to - from) this.#buffer = new ArrayBuffer(2 * (to - from));
    this.#fill(run.descriptor, new Uint8Array(this.#buffer, 0, to - from), run.start + from);
    return this.#buffer;
  }

  /** Each record's position in its part, in the buffer of `read`. */
  recordsOf(run: Run): Uint32Array {
    return new Uint32Array(this.read(run, run.at.record, run.at.record + 4 * run.count), 0, run.count);
  }

  close(): void {
    for (const descriptor of this.#descriptors.values()) closeSync(descriptor);
  }

  #fill(descriptor: number, target: Uint8Array, position: number): void {
    if (readFully(descriptor, target, position) === target.length) return;
    throw new ScanfoldError('io', 'a scratch file was cut short', { file: this.#raster.path });
  }
}

function withRuns<T>(raster: Raster, use: (reader: RunReader) => T): T {
  const reader = new RunReader(raster);
  try {
    return use(reader);
  } finally {
    reader.close();
  }
}

/** The layer of each record of each run of one tile. */
function assignLayers(runs: readonly Run[]): Uint32Array[] {
  const hasPoint = new Uint8Array(TILE_SIZE * TILE_SIZE);
  for (const { pixel, valid } of runs) for (let i = 0; i < pixel.length; i++) hasPoint[pixel[i]] |= valid[i];
  const shown = new Uint8Array(hasPoint.length);
  const hidden = new Uint32Array(hasPoint.length);
  return runs.map(({ pixel, valid }) => {
    const layers = new Uint32Array(pixel.length);
    for (let i = 0; i < pixel.length; i++) {
      const cell = pixel[i];
      if (!shown[cell] && valid[i] === hasPoint[cell]) shown[cell] = 1;
      else layers[i] = ++hidden[cell];
    }
    return layers;
  });
}

function placeTile(reader: RunReader, raster: Raster, tile: [number, number], layer: number, into: RasterWindow): void {
  const runs = reader.runsOf(...tile);
  const layers = raster.order && layer === 0 ? null : assignLayers(runs);
  const left = tile[0] * TILE_SIZE - into.x;
  const top = tile[1] * TILE_SIZE - into.y;
  const { width, height, state, recordNumbers } = into;
  const longest = runs.reduce((most, run) => Math.max(most, run.count), 0);
  const sources = new Uint32Array(longest);
  const targets = new Uint32Array(longest);
  const wanted = raster.fields.flatMap((field, n) => {
    const target = into.columns.get(field.name);
    return target ? [{ field, n, target }] : [];
  });

  runs.forEach((run, runNumber) => {
    const { pixel, valid, at, count } = run;
    const layerOf = layers ? layers[runNumber] : null;
    let placed = 0;
    for (let i = 0; i < count; i++) {
      const x = left + (pixel[i] & (TILE_SIZE - 1));
      const y = top + (pixel[i] >> TILE_BITS);
      if (x < 0 || x >= width || y < 0 || y >= height || (layerOf !== null && layerOf[i] !== layer)) continue;
      sources[placed] = i;
      targets[placed++] = y * width + x;
      state[y * width + x] = MISS + valid[i];
    }
    if (placed === 0) return;
    if (recordNumbers) {
      const inPart = reader.recordsOf(run);
      for (let i = 0; i < placed; i++) recordNumbers[targets[i]] = run.firstRecord + inPart[sources[i]];
    }
    if (wanted.length === 0) return;
    const start = at.fields[wanted[0].n];
    const buffer = reader.read(run, start, at.fields[wanted[wanted.length - 1].n + 1] ?? at.size);
    for (const { field, n, target } of wanted) {
      const source = viewColumn(field.storage, buffer, at.fields[n] - start, count);
      permute(source, sources.subarray(0, placed), target, targets);
    }
  });
}

/** Reads on the calling thread. The rectangle may reach past the image; whole tiles are the cheapest to read. */
export function readWindow(raster: Raster, rectangle: Rectangle, options: WindowOptions = {}): RasterWindow {
  const { x, y, width, height } = rectangle;
  const { fields = raster.fields, layer = 0, recordNumbers = true } = options;
  const records = width * height;
  const window: RasterWindow = {
    x,
    y,
    width,
    height,
    records,
    state: new Uint8Array(records),
    columns: new Map(fields.map((field) => [field.name, newColumn(field.storage, records)])),
    recordNumbers: raster.recordNumbers && recordNumbers ? new Float64Array(records) : null,
  };
  withRuns(raster, (reader) => {
    for (let tileY = Math.max(0, y) >> TILE_BITS; tileY < tileCount(Math.min(raster.height, y + height)); tileY++) {
      for (let tileX = Math.max(0, x) >> TILE_BITS; tileX < tileCount(Math.min(raster.width, x + width)); tileX++) {
        placeTile(reader, raster, [tileX, tileY], layer, window);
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

export function layersInTileRow({ raster, tileY }: { raster: Raster; tileY: number }): number {
  return withRuns(raster, (reader) => {
    let deepest = 0;
    for (let tileX = 0; tileX < tileCount(raster.width); tileX++) {
      for (const layers of assignLayers(reader.runsOf(tileX, tileY))) {
        for (let i = 0; i < layers.length; i++) deepest = Math.max(deepest, layers[i]);
      }
    }
    return deepest + 1;
  });
}

/** The numbers of the records in a row of tiles that layer 0 does not show. The raster must keep record numbers. */
export function visitHiddenRecords(raster: Raster, tileY: number, visit: (record: number) => void): void {
  withRuns(raster, (reader) => {
    for (let tileX = 0; tileX < tileCount(raster.width); tileX++) {
      const runs = reader.runsOf(tileX, tileY);
      assignLayers(runs).forEach((layers, n) => {
        const inPart = reader.recordsOf(runs[n]);
        for (let i = 0; i < layers.length; i++) if (layers[i] > 0) visit(runs[n].firstRecord + inPart[i]);
      });
    }
  });
}
