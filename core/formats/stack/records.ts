// From windows of a layer's images to records, on the calling thread.
import { locate, ScanfoldError } from '../../errors.ts';
import { tiffBands } from '../../imaging/codecs/tiff-reader.ts';
import { openSource } from '../../io/source.ts';
import { imageSize, pixelOfCell } from '../../raster/layout.ts';
import { permute } from '../../raster/permute.ts';
import { TILE_BITS, TILE_SIZE } from '../../raster/runs.ts';
import type { Rectangle } from '../../raster/window.ts';
import { cellsOf } from '../../scan/cells.ts';
import { INTEGER_RANGES, newColumn, type Column, type Field, type NumberColumn } from '../../scan/field.ts';
import type { Batch, DecodeRequest } from '../../scan/scan.ts';
import { convert } from './convert.ts';
import type { LayerPlanes, Plane } from './planes.ts';
import type { Walk } from './tiling.ts';
import { readUnpacked } from './unpacked.ts';

export interface LayerWindow {
  layer: LayerPlanes;
  window: Rectangle;
  walk: Walk;
}

/** In the type of the file. */
export async function readPlane({ file, pixels, channel }: Plane, window: Rectangle): Promise<Column> {
  if ('path' in pixels) return readUnpacked(pixels, channel, window);
  const source = openSource(file);
  try {
    let values: Column = newColumn(pixels.storage, 0);
    for await (const band of tiffBands(source, pixels, window, window.height)) values = band.channels[channel];
    return values;
  } catch (error) {
    throw locate(error, { file: file.path });
  } finally {
    source.close();
  }
}

function inFieldType(values: Column, { file, pixels, storage, reading }: Plane): Column {
  const converted = convert(values, pixels.storage, storage, reading);
  if (typeof converted !== 'number') return converted;
  const reason = `it holds the value ${converted}, but the stored values of its field are of the type ${storage}`;
  throw new ScanfoldError('unsupported', reason, { file: file.path });
}

function allPixels({ width, height }: Rectangle, { vertical, leftwards, upwards }: Walk): Uint32Array {
  const pixels = new Uint32Array(width * height);
  const across = [width, leftwards ? -1 : 1];
  const down = [height, upwards ? -width : width];
  const [lines, lineStep, length, step] = vertical ? [...across, ...down] : [...down, ...across];
  const start = (leftwards ? width - 1 : 0) + (upwards ? (height - 1) * width : 0);
  for (let line = 0, at = 0; line < lines; line++) {
    for (let i = 0, pixel = start + line * lineStep; i < length; i++, pixel += step) pixels[at++] = pixel;
  }
  return pixels;
}

/** The values of a plane of the grid at the cells that some pixels of a packed layer name. */
async function lookUp(plane: Plane, place: LayerWindow, pixels: Uint32Array): Promise<Column> {
  const { layer } = place;
  const stored = await readFields(place, pixels, layer.indices);
  const { column, row } = cellsOf(layer.indices, { first: 0, records: pixels.length, columns: stored });
  const { width, height } = imageSize(layer.layout);
  const tiles = new Map<number, { tile: Rectangle; from: number[]; to: number[] }>();
  for (let at = 0; at < pixels.length; at++) {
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
  const values = newColumn(plane.pixels.storage, pixels.length);
  for (const { tile, from, to } of tiles.values()) {
    permute(await readPlane(plane, tile), Uint32Array.from(from), values, Uint32Array.from(to));
  }
  return values;
}

async function valuesAt(plane: Plane, place: LayerWindow, pixels: Uint32Array): Promise<Column> {
  if (plane.byCell && place.layer.packed) return inFieldType(await lookUp(plane, place, pixels), plane);
  const values = newColumn(plane.pixels.storage, pixels.length);
  permute(await readPlane(plane, place.window), pixels, values, null);
  return inFieldType(values, plane);
}

function indicesAt(field: Field, { layer: { layout }, window }: LayerWindow, pixels: Uint32Array): Column {
  const { grid } = layout;
  const [first, count] = field.role === 'row' ? [grid.firstRow, grid.rows] : [grid.firstColumn, grid.columns];
  const alongX = (field.role === 'column') !== layout.transpose;
  const [offset, flipped] = alongX ? [window.x, layout.flipX] : [window.y, layout.flipY];
  const [start, step] = flipped ? [first + count - 1 - offset, -1] : [first + offset, 1];
  const [low, high] = INTEGER_RANGES[field.storage as keyof typeof INTEGER_RANGES] ?? [];
  const storage = first >= low && first + count - 1 <= high ? field.storage : 'float64';
  const image = newColumn(storage, window.width * window.height) as NumberColumn;
  for (let x = 0; alongX && x < window.width; x++) image[x] = start + step * x;
  for (let y = 0, at = 0; y < window.height; y++, at += window.width) {
    if (alongX) image.copyWithin(at, 0, window.width);
    else image.fill(start + step * y, at, at + window.width);
  }
  const values = newColumn(storage, pixels.length);
  permute(image, pixels, values, null);
  const indices = convert(values, storage, field.storage, 'numbers');
  if (typeof indices !== 'number') return indices;
  throw new ScanfoldError('damaged', `the index ${indices} does not fit the type ${field.storage}`, {
    property: field.name,
  });
}

/** The pixels of a window that are records, in the order of the walk. */
export async function recordPixels(place: LayerWindow): Promise<Uint32Array> {
  let pixels = allPixels(place.window, place.walk);
  for (const mask of place.layer.masks) {
    const white = await valuesAt(mask, place, pixels);
    let kept = 0;
    for (let i = 0; i < pixels.length; i++) if (white[i]) pixels[kept++] = pixels[i];
    pixels = pixels.subarray(0, kept);
  }
  return pixels;
}

export async function readFields(
  place: LayerWindow,
  pixels: Uint32Array,
  fields: readonly Field[],
): Promise<Batch['columns']> {
  const columns: Batch['columns'] = new Map();
  for (const field of fields) {
    const plane = place.layer.values.get(field.name);
    columns.set(field.name, plane ? await valuesAt(plane, place, pixels) : indicesAt(field, place, pixels));
  }
  return columns;
}

export const countRecords = async (place: LayerWindow): Promise<number> => (await recordPixels(place)).length;

export async function decode({ input, first, records, wanted }: DecodeRequest<LayerWindow>): Promise<Batch> {
  return { first, records, columns: await readFields(input, await recordPixels(input), wanted) };
}
