import type { Raster } from '../raster/raster.ts';
import { EMPTY, POINT, readWindow } from '../raster/window.ts';
import { validityOf } from '../scan/points.ts';
import { measureTile, projectBounds } from './extent.ts';
import type { Box } from './pure/box.ts';
import { tileRectangle, type TileAddress, type TileExtent } from './pure/summary.ts';
import {
  copyCells,
  isEmpty,
  newCells,
  pointsOfCells,
  readCells,
  storedFields,
  writeTile,
  type TileStore,
} from './store.ts';

export interface CutRequest {
  store: TileStore;
  tile: TileAddress;
  raster: Raster;
  /** Shared. Receives, for each record that is a point, its place in level 0 plus one. */
  pixelOfRecord: Uint32Array | null;
}

/** Writes a tile of level 0. `bounds` are in the project frame. */
export function cutTile(request: CutRequest): { extent: TileExtent | null; bounds: Box | null } {
  const { store, tile, raster, pixelOfRecord } = request;
  const cells = readWindow(raster, tileRectangle(store, tile), { layer: tile.layer });
  const { state, recordNumbers, width } = cells;
  if (!store.layout) {
    // A cloud went through the raster without its roles, so nothing there is known as a point.
    const { valid } = validityOf(store.header.fields, cells);
    for (let i = 0; i < state.length; i++) if (state[i] !== EMPTY && valid[i]) state[i] = POINT;
  }
  if (pixelOfRecord && recordNumbers && tile.layer === 0) {
    for (let i = 0; i < state.length; i++) {
      if (state[i] !== POINT) continue;
      pixelOfRecord[recordNumbers[i]] = (cells.y + Math.floor(i / width)) * store.width + cells.x + (i % width) + 1;
    }
  }
  writeTile(store, tile, cells);
  if (isEmpty(cells)) return { extent: null, bounds: null };
  const points = pointsOfCells(store, cells);
  return { extent: measureTile(store, tile, points), bounds: projectBounds(store.header.pose, points) };
}

/** Writes a tile from the four below it. Of each four cells it keeps the first point, unchanged. */
export function halveTile({ store, tile }: { store: TileStore; tile: TileAddress }): TileExtent | null {
  const fields = storedFields(store);
  const own = tileRectangle(store, tile);
  const below = { x: 2 * own.x, y: 2 * own.y, width: 2 * own.width, height: 2 * own.height };
  const source = readCells(store, { ...tile, level: tile.level - 1 }, below, fields);
  const { state } = source;
  const from = new Uint32Array(own.width * own.height);
  for (let y = 0, at = 0; y < own.height; y++) {
    for (let x = 0; x < own.width; x++, at++) {
      const first = 2 * (y * below.width + x);
      let best = first;
      if (state[first + 1] > state[best]) best = first + 1;
      if (state[first + below.width] > state[best]) best = first + below.width;
      if (state[first + below.width + 1] > state[best]) best = first + below.width + 1;
      from[at] = best;
    }
  }
  const cells = newCells(own, fields);
  copyCells(source, from, cells, null);
  if (isEmpty(cells)) cells.pixels.fill(0);
  writeTile(store, tile, cells);
  return measureTile(store, tile, pointsOfCells(store, cells));
}
