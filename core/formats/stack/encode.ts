// The tasks that turn windows of a raster into compressed tiles and bands.
import { copyValues } from '../../imaging/codecs/pixels.ts';
import { encodePngBand, type PngBand, type PngFormat } from '../../imaging/codecs/png-writer.ts';
import { encodeTiffTile, type TiffFormat } from '../../imaging/codecs/tiff-writer.ts';
import type { Raster } from '../../raster/raster.ts';
import { EMPTY, readWindow, type RasterWindow, type Rectangle } from '../../raster/window.ts';
import { newColumn, type Column, type Field } from '../../scan/field.ts';
import { columnOf } from '../../scan/scan.ts';
import { WHITE } from './constants.ts';
import { windowChecksum } from './seals.ts';
import { windowsOf } from './tiling.ts';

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
}

export interface EncodedBands {
  bands: PngBand[];
  checksum: number;
}

function cutTiles(values: Column, window: Rectangle, format: TiffFormat): EncodedTiles['tiles'] {
  const { tileWidth, tileHeight, storage } = format;
  return windowsOf(window, { width: tileWidth, height: tileHeight }).map(({ x, y, width, height }) => {
    const tile = newColumn(storage, tileWidth * tileHeight);
    for (let row = 0; row < height; row++) {
      copyValues([values, (y + row) * window.width + x, 1], [tile, row * tileWidth, 1], width);
    }
    const index = ((window.y + y) / tileHeight) * Math.ceil(format.width / tileWidth) + (window.x + x) / tileWidth;
    return { index, bytes: encodeTiffTile(format, tile) };
  });
}

/** The window starts on a tile. */
export function encodeTiles(request: WindowRequest & { images: TiffImage[] }): EncodedTiles[] {
  const { raster, layer, images } = request;
  const fields = raster.fields.filter(({ name }) => images.some(({ field }) => field.name === name));
  const recordNumbers = fields.length < images.length;
  const window = readWindow(raster, request.window, { fields, layer, recordNumbers });
  return images.map(({ field, format }) => {
    const values = window.columns.get(field.name) ?? new Uint32Array(window.recordNumbers ?? []);
    return { tiles: cutTiles(values, window, format), checksum: windowChecksum([values], window, raster.width) };
  });
}

export const pngFormatOf = ({ width, height }: Raster, color: readonly Field[] | null): PngFormat => ({
  width,
  height,
  channels: color ? 3 : 1,
  depth: color?.[0].storage === 'uint16' ? 16 : 8,
});

function encodeChannels(channels: Column[], window: RasterWindow, format: PngFormat, rows: number): EncodedBands {
  const bands = windowsOf(window, { width: window.width, height: rows }).map(({ y, width, height }) => {
    const pixels = new (format.depth === 16 ? Uint16Array : Uint8Array)(width * height * channels.length);
    channels.forEach((values, n) => copyValues([values, y * width, 1], [pixels, n, channels.length], width * height));
    return encodePngBand(format, pixels);
  });
  return { bands, checksum: windowChecksum(channels, window, window.width) };
}

/** The window spans the image's width. `color` is empty for a scan that has no color.png. */
export function encodeBands(request: WindowRequest & { color: Field[]; bandRows: number }): {
  records: number;
  mask: EncodedBands;
  color: EncodedBands | null;
} {
  const { raster, layer, color, bandRows } = request;
  const window = readWindow(raster, request.window, { fields: color, layer, recordNumbers: false });
  const mask = window.state;
  let records = 0;
  for (let i = 0; i < mask.length; i++) {
    if (mask[i] === EMPTY) continue;
    mask[i] = WHITE;
    records++;
  }
  const channels = color.map((field) => columnOf(window, field));
  return {
    records,
    mask: encodeChannels([mask], window, pngFormatOf(raster, null), bandRows),
    color: color.length > 0 ? encodeChannels(channels, window, pngFormatOf(raster, color), bandRows) : null,
  };
}
