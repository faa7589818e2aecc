// From windows of a layer's images to records, on the calling thread.
import { ScanfoldError } from '../../base/errors.ts';
import { withSource } from '../../base/io/source.ts';
import { cellsOf } from '../../scan/cells.ts';
import {
  bytesOf,
  INTEGER_RANGES,
  newColumn,
  viewColumn,
  type Column,
  type Field,
  type NumberColumn,
} from '../../scan/field.ts';
import { imageSize, pixelOfCell } from '../../scan/raster/layout.ts';
import { permute } from '../../scan/raster/permute.ts';
import { TILE_BITS, TILE_SIZE } from '../../scan/raster/runs.ts';
import type { Rectangle } from '../../scan/raster/window.ts';
import type { Batch, DecodeRequest } from '../../scan/scan.ts';
import { readTiffWindow } from '../images/tiff-window.ts';
import { AS_STORED, convert, isNoData } from './convert.ts';
import { allPixels, onlyWhite, pick, type Picks } from './picks.ts';
import type { LayerPlanes, Plane } from './planes.ts';
import type { Walk } from './tiling.ts';
import { readUnpacked } from './unpacked.ts';

export interface LayerWindow {
  layer: LayerPlanes;
  window: Rectangle;
  walk: Walk;
}

function fillFromPlane({ file, pixels, channel }: Plane, window: Rectangle, target: Uint8Array): void {
  if ('path' in pixels) readUnpacked(pixels, channel, window, target);
  else withSource(file, (source) => readTiffWindow(source, pixels, window, target));
}

/** In the type of the file. */
export function readPlane(plane: Plane, window: Rectangle): Column {
  const values = newColumn(plane.pixels.storage, window.width * window.height);
  fillFromPlane(plane, window, bytesOf(values));
  return values;
}

function inFieldType(values: Column, { file, pixels, storage, reading }: Plane): Column {
  const converted = convert(values, pixels.storage, storage, reading);
  if (typeof converted !== 'number') return converted;
  const reason = isNoData(converted, reading, storage)
    ? `it has NoData (${converted}) in cells that hold a record; give them a value, or paint them black in mask.png`
    : `it holds the value ${converted}, but the stored values of its field are of the type ${storage}`;
  throw new ScanfoldError('unsupported', reason, { file: file.path });
}

/** The values of a plane of the grid at the cells that some pixels of a packed layer name. */
function lookUp(plane: Plane, place: LayerWindow, picks: Picks): Column {
  const { layer } = place;
  const stored = readFields(place, picks, layer.indices);
  const { column, row } = cellsOf(layer.indices, { first: 0, records: picks.records, columns: stored });
  const { width, height } = imageSize(layer.layout);
  const tiles = new Map<number, { tile: Rectangle; from: number[]; to: number[] }>();
  for (let at = 0; at < picks.records; at++) {
    const { x, y } = pixelOfCell(layer.layout, column[at], row[at]);
    if (!(x >= 0 && x < width && y >= 0 && y < height)) {
      throw new ScanfoldError(
        'damaged',
        `a packed record lies outside the grid, in column ${column[at]}, row ${row[at]}`,
      );
    }
    const [left, top] = [x, y].map((position) => (position >> TILE_BITS) << TILE_BITS);
    const tile = {
      x: left,
      y: top,
      width: Math.min(TILE_SIZE, width - left),
      height: Math.min(TILE_SIZE, height - top),
    };
    const moves = tiles.get(top * width + left) ?? { tile, from: [], to: [] };
    tiles.set(top * width + left, moves);
    moves.from.push((y - top) * tile.width + x - left);
    moves.to.push(at);
  }
  const values = newColumn(plane.pixels.storage, picks.records);
  for (const { tile, from, to } of tiles.values()) {
    permute(readPlane(plane, tile), Uint32Array.from(from), values, Uint32Array.from(to));
  }
  return values;
}

function valuesAt(plane: Plane, place: LayerWindow, picks: Picks): Column {
  if (plane.byCell && place.layer.packed) return inFieldType(lookUp(plane, place, picks), plane);
  const { window } = place;
  return inFieldType(
    pick(picks, window, plane.pixels.storage, (image) => fillFromPlane(plane, window, image)),
    plane,
  );
}

function indicesAt(field: Field, { layer: { layout }, window }: LayerWindow, picks: Picks): Column {
  const { grid } = layout;
  const [first, count] = field.role === 'row' ? [grid.firstRow, grid.rows] : [grid.firstColumn, grid.columns];
  const alongX = (field.role === 'column') !== layout.transpose;
  const [offset, flipped] = alongX ? [window.x, layout.flipX] : [window.y, layout.flipY];
  const [start, step] = flipped ? [first + count - 1 - offset, -1] : [first + offset, 1];
  const [low, high] = INTEGER_RANGES[field.storage as keyof typeof INTEGER_RANGES] ?? [];
  const storage = first >= low && first + count - 1 <= high ? field.storage : 'float64';
  const values = pick(picks, window, storage, ({ buffer, byteOffset }) => {
    const image = viewColumn(storage, buffer, byteOffset, window.width * window.height) as NumberColumn;
    for (let x = 0; alongX && x < window.width; x++) image[x] = start + step * x;
    for (let y = 0, at = 0; y < window.height; y++, at += window.width) {
      if (alongX) image.copyWithin(at, 0, window.width);
      else image.fill(start + step * y, at, at + window.width);
    }
  });
  const indices = convert(values, storage, field.storage, AS_STORED);
  if (typeof indices !== 'number') return indices;
  throw new ScanfoldError('damaged', `the index ${indices} does not fit the type ${field.storage}`, {
    property: field.name,
  });
}

function withData(plane: Plane, { window }: LayerWindow, picks: Picks): Uint8Array {
  const values = pick(picks, window, plane.pixels.storage, (image) => fillFromPlane(plane, window, image));
  return new Uint8Array(picks.records).map((_, i) =>
    isNoData(Number(values[i]), plane.reading, plane.storage) ? 0 : 1,
  );
}

/** The pixels of a window that are records, in the order of the walk. */
export function recordPixels(place: LayerWindow): Picks {
  let picks = allPixels(place.window, place.walk);
  for (const mask of place.layer.masks) {
    picks = onlyWhite(picks, (mask.holes ? withData : valuesAt)(mask, place, picks) as Uint8Array);
  }
  return picks;
}

export function readFields(place: LayerWindow, picks: Picks, fields: readonly Field[]): Batch['columns'] {
  const columns: Batch['columns'] = new Map();
  for (const field of fields) {
    const plane = place.layer.values.get(field.name);
    columns.set(field.name, plane ? valuesAt(plane, place, picks) : indicesAt(field, place, picks));
  }
  return columns;
}

export const countRecords = (place: LayerWindow): number => recordPixels(place).records;

export function decode({ input, first, records, wanted }: DecodeRequest<LayerWindow>): Batch {
  return { first, records, columns: readFields(input, recordPixels(input), wanted) };
}
