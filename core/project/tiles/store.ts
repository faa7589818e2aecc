// One file a level, whose tiles follow each other row by row. A tile is a checksum for each of its arrays, and then
// the arrays: each cell's state, its place in level 0, and each field's stored values, bit for bit as in the source.
import { closeSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { writeAt } from '../../base/io/sink.ts';
import { readFully } from '../../base/io/source.ts';
import { bytesOf, bytesPerValue, newColumn, type Field } from '../../scan/field.ts';
import { copyRows } from '../../scan/raster/copy.ts';
import { permute } from '../../scan/raster/permute.ts';
import type { RasterWindow, Rectangle } from '../../scan/raster/window.ts';
import { columnOf } from '../../scan/scan.ts';
import { checksumOf, damagedCache } from './checksum.ts';
import {
  FULL_SIZE,
  levelSize,
  TILE_SIDE,
  tileGrid,
  tileNumber,
  tileRectangle,
  type Level,
  type Pyramid,
  type TileAddress,
} from './pure/summary.ts';

/** All that a task needs to find a pyramid's cells. */
export interface TileStore extends Pick<Pyramid, 'width' | 'height' | 'header' | 'layout' | 'angularSteps'> {
  folder: string;
}

/** Cells of one level, row by row. */
export interface Cells extends RasterWindow {
  /** Where each lies in level 0, as y * width + x. */
  pixels: Uint32Array;
}

const STATE: Field = { name: '\0state', storage: 'uint8' };
const PIXEL: Field = { name: '\0pixel', storage: 'uint32' };

const WIDEST_MARGIN = 8;

export const levelFile = ({ layer, level }: Level): string => `level-${layer}-${level}.bin`;

/** A grid's row and column follow from a cell's place. */
export function storedFields({ header, angularSteps }: Pick<TileStore, 'header' | 'angularSteps'>): Field[] {
  return header.fields.filter(({ role }) => !angularSteps || (role !== 'row' && role !== 'column'));
}

const arraysOf = (store: TileStore, level: number): Field[] => [
  STATE,
  ...(level > 0 ? [PIXEL] : []),
  ...storedFields(store),
];

const bytesPerCell = (store: TileStore, level: number): number =>
  arraysOf(store, level).reduce((sum, field) => sum + bytesPerValue(field.storage), 0);

/** What a task needs that holds a few tiles and their coordinates, for the pool's memory budget. */
export const tileMemory = (store: TileStore): number => TILE_SIDE ** 2 * (6 * bytesPerCell(store, 1) + 128);

const headBytes = (store: TileStore, level: number): number => 4 * arraysOf(store, level).length;

function tileOffset(store: TileStore, tile: TileAddress): number {
  const { x, y, height } = tileRectangle(store, tile);
  const cellsBefore = y * levelSize(store, tile.level).width + x * height;
  return cellsBefore * bytesPerCell(store, tile.level) + tileNumber(store, tile) * headBytes(store, tile.level);
}

export function levelBytes(store: TileStore, level: number): number {
  const [cells, tiles] = [levelSize(store, level), tileGrid(store, level)].map(({ width, height }) => width * height);
  return cells * bytesPerCell(store, level) + tiles * headBytes(store, level);
}

export function writeTile(store: TileStore, tile: TileAddress, cells: RasterWindow & { pixels?: Uint32Array }): void {
  const arrays = [
    cells.state,
    ...(cells.pixels && tile.level > 0 ? [cells.pixels] : []),
    ...storedFields(store).map((field) => columnOf(cells, field)),
  ].map(bytesOf);
  const head = bytesOf(Uint32Array.from(arrays, checksumOf));
  writeAt(join(store.folder, levelFile(tile)), [head, ...arrays], tileOffset(store, tile));
}

/** By length. */
const zeroChecksums = new Map<number, number>();

/** A tile without records is all zeros, and stays a hole in the file. */
export function writeEmptyTile(store: TileStore, tile: TileAddress): void {
  const { width, height } = tileRectangle(store, tile);
  const head = Uint32Array.from(arraysOf(store, tile.level), ({ storage }) => {
    const length = width * height * bytesPerValue(storage);
    const checksum = zeroChecksums.get(length) ?? checksumOf(new Uint8Array(length));
    zeroChecksums.set(length, checksum);
    return checksum;
  });
  writeAt(join(store.folder, levelFile(tile)), bytesOf(head), tileOffset(store, tile));
}

export function newCells(rectangle: Rectangle, fields: readonly Field[]): Cells {
  const records = rectangle.width * rectangle.height;
  return {
    ...rectangle,
    records,
    state: new Uint8Array(records),
    pixels: new Uint32Array(records),
    columns: new Map(fields.map((field) => [field.name, newColumn(field.storage, records)])),
    recordNumbers: null,
  };
}

/** `permute` for every array of the target. */
export function copyCells(source: Cells, from: Uint32Array, target: Cells, to: Uint32Array | null): void {
  permute(source.state, from, target.state, to);
  permute(source.pixels, from, target.pixels, to);
  for (const [name, column] of target.columns) permute(source.columns.get(name) ?? column, from, column, to);
}

let scratch: Uint8Array | undefined;

/** Copies what a tile has of `into`, whose left edge is at `left` in the tile's level. */
function placeTile(store: TileStore, descriptor: number, tile: TileAddress, into: Cells, left: number): void {
  const own = tileRectangle(store, tile);
  const [x0, x1] = [Math.max(left, own.x), Math.min(left + into.width, own.x + own.width)];
  const [y0, y1] = [Math.max(into.y, own.y), Math.min(into.y + into.height, own.y + own.height)];
  if (x0 >= x1 || y0 >= y1) return;
  // A tile that is wanted just as it is stored is read straight into place.
  const whole = left === own.x && into.y === own.y && into.width === own.width && into.height === own.height;
  scratch ??= new Uint8Array(8 * TILE_SIDE ** 2);
  const checksums = new Uint32Array(arraysOf(store, tile.level).length);
  let position = tileOffset(store, tile);
  position += readFully(descriptor, bytesOf(checksums), position);
  for (const [number, field] of arraysOf(store, tile.level).entries()) {
    const size = bytesPerValue(field.storage);
    const column = field === STATE ? into.state : field === PIXEL ? into.pixels : into.columns.get(field.name);
    const start = position + (y0 - own.y) * own.width * size;
    position += own.width * own.height * size;
    if (!column) continue;
    const target = bytesOf(column);
    const rows = whole ? target : scratch.subarray(0, size * own.width * (y1 - y0));
    if (readFully(descriptor, rows, start) < rows.length) throw damagedCache(store.folder);
    // A few rows or columns are only another tile's margin. They are checked when their own tile is read.
    const checked = y1 - y0 === own.height && x1 - x0 > Math.min(own.width - 1, WIDEST_MARGIN);
    if (checked && checksumOf(rows) !== checksums[number]) throw damagedCache(store.folder);
    if (whole) continue;
    const to = ((y0 - into.y) * into.width + x0 - left) * size;
    copyRows([rows, (x0 - own.x) * size, own.width * size], [target, to, into.width * size], (x1 - x0) * size, y1 - y0);
  }
  if (tile.level > 0) return;
  const { pixels } = into;
  for (let y = y0; y < y1; y++) {
    const [to, from] = [(y - into.y) * into.width - left, y * store.width];
    for (let x = x0; x < x1; x++) pixels[to + x] = from + x;
  }
}

/** Reads on the calling thread. Cells past the image are empty, or with `wrap` those at its other side. */
export function readCells(
  store: TileStore,
  { layer, level }: Level,
  rectangle: Rectangle,
  fields: readonly Field[],
  wrap = false,
): Cells {
  const cells = newCells(rectangle, fields);
  const { width } = levelSize(store, level);
  const tiles = tileGrid(store, level);
  const descriptor = openSync(join(store.folder, levelFile({ layer, level })), 'r');
  try {
    for (const left of wrap ? [-width, 0, width].map((turn) => rectangle.x + turn) : [rectangle.x]) {
      const right = Math.min(tiles.width, Math.ceil((left + rectangle.width) / TILE_SIDE));
      const bottom = Math.min(tiles.height, Math.ceil((rectangle.y + rectangle.height) / TILE_SIDE));
      for (let y = Math.max(0, Math.floor(rectangle.y / TILE_SIDE)); y < bottom; y++) {
        for (let x = Math.max(0, Math.floor(left / TILE_SIDE)); x < right; x++) {
          placeTile(store, descriptor, { layer, level, x, y }, cells, left);
        }
      }
    }
  } finally {
    closeSync(descriptor);
  }
  return cells;
}

/** Any cells of level 0, as one row. Each tile that holds some of them is read once. */
export function gatherCells(store: TileStore, pixels: Uint32Array, fields: readonly Field[]): Cells {
  const gathered = newCells({ x: 0, y: 0, width: pixels.length, height: 1 }, fields);
  const across = tileGrid(store, 0).width;
  const byTile = new Map<number, number[]>();
  pixels.forEach((pixel, at) => {
    const tile = Math.floor(pixel / store.width / TILE_SIDE) * across + Math.floor((pixel % store.width) / TILE_SIDE);
    const members = byTile.get(tile);
    if (members) members.push(at);
    else byTile.set(tile, [at]);
  });
  for (const [tile, members] of byTile) {
    const own = tileRectangle(store, { ...FULL_SIZE, x: tile % across, y: Math.floor(tile / across) });
    const from = Uint32Array.from(
      members,
      (at) => (Math.floor(pixels[at] / store.width) - own.y) * own.width + (pixels[at] % store.width) - own.x,
    );
    copyCells(readCells(store, FULL_SIZE, own, fields), from, gathered, Uint32Array.from(members));
  }
  return gathered;
}
