// Tiles come first and the directory last, so the choice between TIFF and BigTIFF waits until the size is known.
import { withSink } from '../../base/io/sink.ts';
import { bytesOf, bytesPerValue, isFloat, type Column, type Storage } from '../../scan/field.ts';
import { zlibStream } from './deflate.ts';
import type { GeoTags } from './geotiff.ts';
import { COMPRESSION, PHOTOMETRIC, PREDICTOR, SAMPLE_FORMAT, TAG, VALUE_TYPE, VERSION } from './tiff-format.ts';
import { differencesOf } from './tiff-predictor.ts';

export interface TiffFormat {
  width: number;
  height: number;
  storage: Storage;
  /** Values a pixel. */
  channels: number;
  /** Multiples of 16. */
  tileWidth: number;
  tileHeight: number;
  /** The first three channels are red, green and blue. */
  rgb?: boolean;
  /** The last channel is opacity. */
  alpha?: boolean;
  /** Width over height of a pixel. */
  pixelAspect?: number;
  /** For GDAL: real = stored * scale + offset, the value of empty cells, and a name for each channel. */
  scale?: number;
  offset?: number;
  nodata?: number;
  descriptions?: string[];
  geo?: GeoTags;
  /** Store values, not differences: geotiff.js and older libtiff cannot undo those of 64-bit values. */
  unpredicted?: boolean;
  /** Write BigTIFF even when the file stays under 4 GiB. */
  big?: boolean;
}

type Entry = [tag: number, type: number, values: ArrayLike<number>];

const HEADER_BYTES = 16;
const CLASSIC_LIMIT = 2 ** 32;
const ASPECT_UNITS = 10_000;
const UNASSOCIATED_ALPHA = 2;

/** The rectangle of each tile, in the order of the file. Those at the right and bottom reach past the image. */
export function tiffTiles(
  format: Pick<TiffFormat, 'width' | 'height' | 'tileWidth' | 'tileHeight'>,
): { x: number; y: number; width: number; height: number }[] {
  const { tileWidth: width, tileHeight: height } = format;
  const across = Math.ceil(format.width / width);
  return Array.from({ length: across * Math.ceil(format.height / height) }, (_, at) => ({
    x: (at % across) * width,
    y: Math.floor(at / across) * height,
    width,
    height,
  }));
}

/** Compresses one whole tile, row by row with channels interleaved. `pixels` is left as it is. */
export function encodeTiffTile(format: TiffFormat, pixels: Column): Uint8Array {
  const { tileWidth: width, tileHeight, channels } = format;
  const size = bytesPerValue(format.storage);
  if (pixels.BYTES_PER_ELEMENT !== size || pixels.length !== width * tileHeight * channels) {
    throw new Error(`A TIFF tile must be ${width} x ${tileHeight} x ${channels} values of ${format.storage}.`);
  }
  const differences = format.unpredicted ? bytesOf(pixels) : differencesOf(bytesOf(pixels), { width, channels, size });
  return zlibStream(differences, { size: size * channels });
}

const escapeXml = (text: string): string => text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);

function gdalMetadata({ channels, scale, offset = 0, descriptions = [] }: TiffFormat): string {
  const items = Array.from({ length: channels }, (_, sample) => {
    const item = (role: string, text: string | number): string =>
      `<Item name="${role.toUpperCase()}" sample="${sample}" role="${role}">${text}</Item>`;
    // GDAL unescapes an item's text once more after parsing the XML.
    const description = escapeXml(escapeXml(descriptions[sample]?.replace(/\p{Cc}/gu, ' ') ?? ''));
    const scaling = scale === undefined ? '' : item('offset', offset) + item('scale', scale);
    return scaling + (description && item('description', description));
  }).join('');
  return items && `<GDALMetadata>${items}</GDALMetadata>`;
}

/** More programs read a scale and a tie point than a matrix, so only a turned image gets that. */
function geoEntries({ placement: [a, b, x, d, e, y], keys, text }: GeoTags): Entry[] {
  const { double, short, ascii } = VALUE_TYPE;
  const isTurned = b !== 0 || a < 0;
  return [
    [TAG.pixelScale, double, isTurned ? [] : [a, -e, 0]],
    [TAG.tiePoint, double, isTurned ? [] : [0, 0, 0, x, y, 0]],
    [TAG.transformation, double, isTurned ? [a, b, 0, x, d, e, 0, y, 0, 0, 0, 0, 0, 0, 0, 1] : []],
    [TAG.geoKeys, short, keys],
    [TAG.geoText, ascii, text ? Buffer.from(`${text}\0`) : []],
  ];
}

function entriesOf(format: TiffFormat, offsets: Float64Array, counts: Float64Array, big: boolean): Entry[] {
  const { storage, channels, rgb, alpha, nodata, pixelAspect = 1 } = format;
  const { short, long, long8, rational, ascii } = VALUE_TYPE;
  const each = (value: number): number[] => Array<number>(channels).fill(value);
  const text = (value: string): Uint8Array | number[] => (value ? Buffer.from(`${value}\0`) : []);
  const extras = each(0).slice(rgb ? 3 : 1);
  if (alpha) extras[extras.length - 1] = UNASSOCIATED_ALPHA;
  const kind = isFloat(storage) ? 'float' : storage.startsWith('u') ? 'uint' : 'int';
  const entries: Entry[] = [
    [TAG.width, long, [format.width]],
    [TAG.height, long, [format.height]],
    [TAG.bitsPerSample, short, each(8 * bytesPerValue(storage))],
    [TAG.compression, short, [COMPRESSION.deflate]],
    [TAG.photometric, short, [rgb ? PHOTOMETRIC.rgb : PHOTOMETRIC.blackIsZero]],
    [TAG.samplesPerPixel, short, [channels]],
    [TAG.xResolution, rational, [1, 1]],
    [TAG.yResolution, rational, [Math.round(ASPECT_UNITS * pixelAspect), ASPECT_UNITS]],
    [TAG.planar, short, [1]],
    [TAG.resolutionUnit, short, [1]],
    // Also for floats: tifffile needs a further package for the floating-point predictor.
    [TAG.predictor, short, [format.unpredicted ? PREDICTOR.none : PREDICTOR.horizontal]],
    [TAG.tileWidth, long, [format.tileWidth]],
    [TAG.tileHeight, long, [format.tileHeight]],
    [TAG.tileOffsets, big ? long8 : long, offsets],
    [TAG.tileByteCounts, long, counts],
    [TAG.extraSamples, short, extras],
    [TAG.sampleFormat, short, each(SAMPLE_FORMAT[kind])],
    ...(format.geo ? geoEntries(format.geo) : []),
    [TAG.gdalMetadata, ascii, text(gdalMetadata(format))],
    [TAG.gdalNodata, ascii, text(String(nodata ?? '').toLowerCase())],
  ];
  return entries.filter(([, , values]) => values.length > 0);
}

function packed(type: number, values: ArrayLike<number>): Uint8Array {
  if (type === VALUE_TYPE.long8) return bytesOf(BigUint64Array.from(values, BigInt));
  if (type === VALUE_TYPE.double) return bytesOf(Float64Array.from(values));
  if (type === VALUE_TYPE.ascii) return Uint8Array.from(values);
  return bytesOf(type === VALUE_TYPE.short ? Uint16Array.from(values) : Uint32Array.from(values));
}

/** A directory that will lie at `position`, followed by the values too long to lie inside it. */
function directory(entries: Entry[], position: number, big: boolean): Uint8Array {
  const { short, long, long8, rational } = VALUE_TYPE;
  const word = (value: number): Uint8Array => packed(big ? long8 : long, [value]);
  const wordBytes = word(0).length;
  const table = [packed(big ? long8 : short, [entries.length])];
  const outside: Uint8Array[] = [];
  let next = position + table[0].length + entries.length * (4 + 2 * wordBytes) + wordBytes;
  for (const [tag, type, values] of entries) {
    const bytes = packed(type, values);
    table.push(packed(short, [tag, type]), word(type === rational ? values.length / 2 : values.length));
    if (bytes.length <= wordBytes) {
      table.push(Buffer.concat([bytes], wordBytes));
    } else {
      const even = Buffer.concat([bytes], bytes.length + (bytes.length % 2));
      table.push(word(next));
      outside.push(even);
      next += even.length;
    }
  }
  return Buffer.concat([...table, word(0), ...outside]);
}

function header(directoryPosition: number, big: boolean): Uint8Array {
  const opening = packed(VALUE_TYPE.short, big ? [0x4949, VERSION.big, 8, 0] : [0x4949, VERSION.classic]);
  return Buffer.concat([opening, packed(big ? VALUE_TYPE.long8 : VALUE_TYPE.long, [directoryPosition])]);
}

/** Appends encoded tiles, each with its position in `tiffTiles`. Await each call before the next. */
export type AddTiles = (tiles: readonly { index: number; bytes: Uint8Array }[]) => Promise<void>;

/** Creates `path` from tiles in any order. `fill` must add every tile once. */
export function withTiff(path: string, format: TiffFormat, fill: (add: AddTiles) => Promise<void>): Promise<void> {
  const offsets = new Float64Array(tiffTiles(format).length);
  const counts = new Float64Array(offsets.length);
  return withSink(path, async (sink) => {
    await sink.write(new Uint8Array(HEADER_BYTES));
    await fill(async (tiles) => {
      for (const { index, bytes } of tiles) {
        offsets[index] = sink.position;
        counts[index] = bytes.length;
        await sink.write(bytes);
      }
    });
    if (counts.includes(0)) throw new Error(`Tile ${counts.indexOf(0)} of a TIFF was never added.`);
    await sink.write(new Uint8Array(sink.position % 2));
    const { position } = sink;
    const ending = (big: boolean): Uint8Array => directory(entriesOf(format, offsets, counts, big), position, big);
    const classic = ending(false);
    const big = format.big === true || position + classic.length >= CLASSIC_LIMIT;
    await sink.write(big ? ending(true) : classic);
    await sink.patch(header(position, big), 0);
  });
}

/** Creates `path` from tiles in the order of `tiffTiles`, one or several at a time, as `job.map` yields them. */
export function writeTiff(
  path: string,
  format: TiffFormat,
  tiles: AsyncIterable<Uint8Array | Uint8Array[]> | Iterable<Uint8Array | Uint8Array[]>,
): Promise<void> {
  return withTiff(path, format, async (add) => {
    let index = 0;
    for await (const some of tiles) await add([some].flat().map((bytes) => ({ index: index++, bytes })));
  });
}
