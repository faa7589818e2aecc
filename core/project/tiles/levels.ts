import type { Box } from '../../scan/box.ts';
import { validityOf } from '../../scan/points.ts';
import type { Raster } from '../../scan/raster/raster.ts';
import { COPY, EMPTY, MISS, POINT, readWindow } from '../../scan/raster/window.ts';
import { boxOf, measureTile, validPlaces } from './extent.ts';
import { borrowPoints } from './points.ts';
import { tileNumber, tileRectangle, type TileAddress, type TileExtent } from './pure/summary.ts';
import {
  copyCells,
  newCells,
  readCells,
  storedFields,
  writeEmptyTile,
  writeTile,
  type Cells,
  type TileStore,
} from './store.ts';

export interface CutRequest {
  store: TileStore;
  tile: TileAddress;
  raster: Raster;
  /** Shared. Receives, for each record that is a point, its place in level 0 plus one. */
  pixelOfRecord: Uint32Array | null;
}

/** What became of a tile. Null for one without records. */
type Written = { extent: TileExtent | null; bounds?: Box | null } | null;

const withCopies = (extent: TileExtent | null, states: Uint8Array): TileExtent | null =>
  extent && states.includes(COPY) ? { ...extent, copies: states.filter((state) => state === COPY).length } : extent;

/** Writes a tile of level 0. Its `bounds` are in the project frame. */
export function cutTile({ store, tile, raster, pixelOfRecord }: CutRequest): Written {
  const number = tileNumber(store, tile);
  const hasRuns = raster.firstRun[number + 1] > raster.firstRun[number];
  const cells = hasRuns ? readWindow(raster, tileRectangle(store, tile), { layer: tile.layer }) : null;
  if (!cells || !(cells.state.includes(POINT) || cells.state.includes(MISS))) {
    writeEmptyTile(store, tile);
    return null;
  }
  const { state, recordNumbers, width } = cells;
  if (!store.layout) {
    // A cloud went through the raster without its roles, so nothing there is known as a point.
    const { valid } = validityOf(store.header.fields, cells);
    for (let i = 0; i < state.length; i++) if (state[i] !== EMPTY && valid[i]) state[i] = POINT;
  }
  recordNumbers?.forEach((record, i) => record >= store.header.records && (state[i] = COPY));
  if (pixelOfRecord && recordNumbers && tile.layer === 0) {
    for (let i = 0; i < state.length; i++) {
      if (state[i] !== POINT) continue;
      pixelOfRecord[recordNumbers[i]] = (cells.y + Math.floor(i / width)) * store.width + cells.x + (i % width) + 1;
    }
  }
  writeTile(store, tile, cells);
  const points = borrowPoints(store, cells);
  const places = validPlaces(points.valid);
  const bounds = places.length > 0 ? boxOf(points, places, store.header.pose) : null;
  return { extent: withCopies(measureTile(store, tile, points, places), state), bounds };
}

/** Copies one of each four cells into a quarter of the tile above: the first point, or else the first record. */
function thinInto(source: Cells, target: Cells): void {
  const { width, height } = source;
  // A point itself goes before a copy of one.
  const state = source.state.includes(COPY)
    ? source.state.map((each) => (each === POINT ? COPY + 1 : each))
    : source.state;
  const from = new Uint32Array(Math.ceil(width / 2) * Math.ceil(height / 2));
  const to = new Uint32Array(from.length);
  for (let y = 0, at = 0; y < height; y += 2) {
    const down = y + 1 < height ? width : 0;
    const row = ((source.y + y) / 2 - target.y) * target.width + source.x / 2 - target.x;
    for (let x = 0; x < width; x += 2, at++) {
      const first = y * width + x;
      const next = x + 1 < width ? first + 1 : first;
      let best = first;
      if (state[next] > state[best]) best = next;
      if (state[first + down] > state[best]) best = first + down;
      if (state[next + down] > state[best]) best = next + down;
      from[at] = best;
      to[at] = row + (x >> 1);
    }
  }
  copyCells(source, from, target, to);
}

/** Writes a tile from those of its children that have records. */
export function halveTile({
  store,
  tile,
  children,
}: {
  store: TileStore;
  tile: TileAddress;
  children: TileAddress[];
}): Written {
  if (children.length === 0) {
    writeEmptyTile(store, tile);
    return null;
  }
  const fields = storedFields(store);
  const cells = newCells(tileRectangle(store, tile), fields);
  for (const child of children) thinInto(readCells(store, child, tileRectangle(store, child), fields), cells);
  writeTile(store, tile, cells);
  return { extent: withCopies(measureTile(store, tile, borrowPoints(store, cells)), cells.state) };
}
