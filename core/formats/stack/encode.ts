// The tasks that turn windows of a raster into compressed tiles and bands.
import { bytesOf, viewColumn, type Column, type Field } from '../../scan/field.ts';
import { copyRows, interleave, type Rows } from '../../scan/raster/copy.ts';
import type { Raster } from '../../scan/raster/raster.ts';
import { EMPTY, readWindow, type RasterWindow, type Rectangle } from '../../scan/raster/window.ts';
import { columnOf } from '../../scan/scan.ts';
import { recycle } from '../../scan/spare.ts';
import { encodePngBand, type PngBand, type PngFormat } from '../images/png-writer.ts';
import { encodeTiffTile, type TiffFormat } from '../images/tiff-writer.ts';
import { windowChecksum } from './checksums.ts';
import { WHITE } from './constants.ts';
import { isKeptWhole, sampleOf, sampleStep, type Sample } from './originals.ts';
import { TILE_PIXELS, windowsOf } from './tiling.ts';

interface WindowRequest {
  raster: Raster;
  layer: number;
  window: Rectangle;
}

export interface TiffImage {
  /** One that the raster lacks stands for the record numbers. */
  field: Field;
  format: TiffFormat;
}

export interface EncodedTiles {
  tiles: { index: number; bytes: Uint8Array }[];
  checksum: number;
  sample: Sample | null;
}

export interface EncodedBands {
  bands: PngBand[];
  checksum: number;
}

const TILE_ROOM = new ArrayBuffer(8 * TILE_PIXELS);

const sampleToKeep = (raster: Raster, fields: Field[], channels: Column[], window: Rectangle): Sample | null =>
  fields.length === 0 || isKeptWhole(raster, fields) ? null : sampleOf(channels, window, sampleStep(raster));

function cutTiles(values: Column, window: Rectangle, format: TiffFormat): EncodedTiles['tiles'] {
  const { tileWidth, tileHeight, storage } = format;
  const tile = viewColumn(storage, TILE_ROOM, 0, tileWidth * tileHeight);
  return windowsOf(window, { width: tileWidth, height: tileHeight }).map(({ x, y, width, height }) => {
    const size = tile.BYTES_PER_ELEMENT;
    const from: Rows = [bytesOf(values), (y * window.width + x) * size, window.width * size];
    bytesOf(tile).fill(0);
    copyRows(from, [bytesOf(tile), 0, tileWidth * size], width * size, height);
    const index = ((window.y + y) / tileHeight) * Math.ceil(format.width / tileWidth) + (window.x + x) / tileWidth;
    return { index, bytes: encodeTiffTile(format, tile) };
  });
}

/** The window starts on a tile. */
export function encodeTiles(request: WindowRequest & { images: TiffImage[] }): EncodedTiles[] {
  const { raster, layer, images } = request;
  const fields = raster.fields.filter(({ name }) => images.some(({ field }) => field.name === name));
  const recordNumbers = fields.length < images.length;
  const window = readWindow(raster, request.window, { fields, layer, recordNumbers, spare: true });
  const encoded = images.map(({ field, format }) => {
    const values = window.columns.get(field.name) ?? new Uint32Array(window.recordNumbers ?? []);
    return {
      tiles: cutTiles(values, window, format),
      checksum: windowChecksum([values], window, raster.width),
      sample: sampleToKeep(raster, [field], [values], window),
    };
  });
  recycle({ first: 0, ...window });
  return encoded;
}

export const pngFormatOf = ({ width, height }: Raster, color: readonly Field[] | null): PngFormat => ({
  width,
  height,
  quick: true,
  channels: color ? 3 : 1,
  depth: color?.[0].storage === 'uint16' ? 16 : 8,
});

function encodeChannels(channels: Column[], window: RasterWindow, format: PngFormat, rows: number): EncodedBands {
  const bands = windowsOf(window, { width: window.width, height: rows }).map(({ y, width, height }) => {
    const rowsOf = (values: Column): Column => values.subarray(y * width, (y + height) * width);
    return encodePngBand(format, interleave(channels.map(rowsOf), `uint${format.depth}`) as Uint8Array | Uint16Array);
  });
  return { bands, checksum: windowChecksum(channels, window, window.width) };
}

/** Turns the states of records into white, four at a time, and returns the number of records. */
function whiten(state: Uint8Array): number {
  const words = new Int32Array(state.buffer, state.byteOffset, state.length >> 2);
  let records = 0;
  for (let i = 0; i < words.length; i++) {
    const ones = (words[i] | (words[i] >> 1)) & 0x01010101;
    records += Math.imul(ones, 0x01010101) >>> 24;
    words[i] = Math.imul(ones, WHITE);
  }
  for (let i = 4 * words.length; i < state.length; i++) {
    if (state[i] === EMPTY) continue;
    state[i] = WHITE;
    records++;
  }
  return records;
}

/** The window spans the image's width. `color` is empty for a scan that has no color.png. */
export function encodeBands(request: WindowRequest & { color: Field[]; bandRows: number }): {
  records: number;
  mask: EncodedBands;
  color: EncodedBands | null;
  sample: Sample | null;
} {
  const { raster, layer, color, bandRows } = request;
  const window = readWindow(raster, request.window, { fields: color, layer, recordNumbers: false, spare: true });
  const mask = window.state;
  const records = whiten(mask);
  const channels = color.map((field) => columnOf(window, field));
  const encoded = {
    records,
    mask: encodeChannels([mask], window, pngFormatOf(raster, null), bandRows),
    color: color.length > 0 ? encodeChannels(channels, window, pngFormatOf(raster, color), bandRows) : null,
    sample: sampleToKeep(raster, color, channels, window),
  };
  recycle({ first: 0, ...window });
  return encoded;
}
