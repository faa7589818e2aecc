import { ScanfoldError } from '../../base/errors.ts';
import type { ByteSource } from '../../base/io/source.ts';
import { COLUMN_TYPES, type Storage } from '../../scan/field.ts';
import { damagedImage } from './byte-stream.ts';
import { greyPalette, shapeOf, type ImageShape, type PixelCoding } from './pixels.ts';
import { checkCompression } from './tiff-compression.ts';
import { readTiffDirectory, type TiffDirectory } from './tiff-directory.ts';
import { COMPRESSION, PHOTOMETRIC, PREDICTOR, SAMPLE_FORMAT } from './tiff-format.ts';

/** A block is a tile or a strip. */
interface TiffBlocks {
  blockWidth: number;
  blockHeight: number;
  /** Each sample has blocks of its own. */
  planar: boolean;
  offsets: Float64Array;
  counts: Float64Array;
}

export interface TiffInfo extends ImageShape, PixelCoding, TiffBlocks {
  format: 'tiff';
  compression: number;
  predictor: number;
  directoryPosition: number;
  /** From GDAL's tag: real = stored * scale + offset. */
  scaling: { scale: number; offset: number } | null;
  /** From GDAL's other tag, as the image's type holds it. */
  noData: number | null;
}

const MAX_SAMPLES = 8;
/** Tiles may reach past the image, but one wider than both the image and this is no real tile. */
const MAX_SPARE_WIDTH = 8192;
const MAX_FLOAT32 = (2 - 2 ** -23) * 2 ** 127;
const UPRIGHT = 1;
const PLANAR = 2;

const unsupported = (what: string): ScanfoldError => new ScanfoldError('unsupported', `${what}, which cannot be read`);

function storageOf(bits: number, sampleFormat: number): Storage {
  const kind = sampleFormat === SAMPLE_FORMAT.float ? 'float' : sampleFormat === SAMPLE_FORMAT.int ? 'int' : 'uint';
  const storage = kind === 'uint' && [1, 2, 4].includes(bits) ? 'uint8' : `${kind}${bits}`;
  if (storage in COLUMN_TYPES && sampleFormat <= SAMPLE_FORMAT.undefined) return storage as Storage;
  throw unsupported(`it holds ${sampleFormat > SAMPLE_FORMAT.undefined ? 'complex' : storage} values`);
}

function paletteOf(tags: TiffDirectory, photometric: number, bits: number, stored: Storage): PixelCoding['palette'] {
  const inverted = photometric === PHOTOMETRIC.whiteIsZero;
  if (!inverted && photometric !== PHOTOMETRIC.palette && bits >= 8) return null;
  if (photometric === PHOTOMETRIC.rgb || (stored !== 'uint8' && stored !== 'uint16')) {
    throw unsupported(`it holds ${bits}-bit values in TIFF colour model ${photometric}`);
  }
  const count = 1 << bits;
  if (photometric !== PHOTOMETRIC.palette) return greyPalette(count, inverted);
  const map = tags.numbers('colorMap');
  if (map.length !== 3 * count) throw damagedImage('its palette is missing or incomplete');
  // Entries always have 16 bits. Programs make them from 8 by repeating the byte, or by adding zeros.
  const eightBit = map.every((value) => value % 257 === 0) || map.every((value) => value % 256 === 0);
  return [0, 1, 2].map((channel) => {
    const table = map.subarray(channel * count, (channel + 1) * count);
    return eightBit ? Uint8Array.from(table, (value) => value >> 8) : Uint16Array.from(table);
  });
}

function codingOf(tags: TiffDirectory, photometric: number): PixelCoding {
  const [samples = 1] = tags.numbers('samplesPerPixel');
  const [bits = 1, ...otherBits] = tags.numbers('bitsPerSample');
  const colors = photometric === PHOTOMETRIC.rgb ? 3 : 1;
  if (photometric > PHOTOMETRIC.palette) throw unsupported('it is in CMYK, YCbCr or another special colour model');
  if (samples < colors || samples > MAX_SAMPLES) throw unsupported(`it has ${samples} values a pixel`);
  if (otherBits.some((other) => other !== bits)) throw unsupported('its channels differ in bit depth');
  const stored = storageOf(bits, tags.numbers('sampleFormat')[0] ?? SAMPLE_FORMAT.uint);
  const alpha = colors + tags.numbers('extraSamples').findIndex((meaning) => meaning > 0);
  return {
    bits,
    stored,
    samples,
    bigEndian: tags.bigEndian,
    alpha: alpha >= colors && alpha < samples ? alpha : null,
    palette: paletteOf(tags, photometric, bits, stored),
  };
}

function blocksOf(tags: TiffDirectory, { width, height }: ImageShape, samples: number): TiffBlocks {
  const [tileWidth] = tags.numbers('tileWidth');
  const tiled = tileWidth !== undefined;
  const blockWidth = tiled ? tileWidth : width;
  const blockHeight = tiled
    ? tags.numbers('tileHeight')[0]
    : Math.min(height, tags.numbers('rowsPerStrip')[0] || height);
  const planar = tags.numbers('planar')[0] === PLANAR;
  const offsets = tags.numbers(tiled ? 'tileOffsets' : 'stripOffsets');
  const counts = tags.numbers(tiled ? 'tileByteCounts' : 'stripByteCounts');
  const needed = Math.ceil(width / blockWidth) * Math.ceil(height / blockHeight) * (planar ? samples : 1);
  if (!(needed > 0 && needed <= Math.min(offsets.length, counts.length)) || blockWidth > width + MAX_SPARE_WIDTH) {
    throw damagedImage(`its ${tiled ? 'tiles' : 'strips'} do not fit its size`);
  }
  return { blockWidth, blockHeight, planar, offsets, counts };
}

function scalingOf(gdalMetadata: string): TiffInfo['scaling'] {
  const item = (role: string, absent: number): number =>
    Number(new RegExp(`role="${role}">([^<]{1,40})<`).exec(gdalMetadata)?.[1] ?? absent);
  const [scale, offset] = [item('scale', 1), item('offset', 0)];
  return Number.isFinite(scale + offset) && scale !== 0 && (scale !== 1 || offset !== 0) ? { scale, offset } : null;
}

function noDataOf(text: string, storage: Storage): number | null {
  const value = /nan/i.test(text) ? NaN : Number.parseFloat(text.replace(/inf\w*/i, 'Infinity'));
  if (Number.isNaN(value) && !/nan/i.test(text)) return null;
  // The largest float32, written with few digits, can lie just beyond itself.
  const largest = Math.sign(value) * MAX_FLOAT32;
  return storage !== 'float32' ? value : Math.abs(value / largest - 1) < 1e-5 ? largest : Math.fround(value);
}

export function readTiffInfo(source: ByteSource): TiffInfo {
  const tags = readTiffDirectory(source);
  const [compression = COMPRESSION.none] = tags.numbers('compression');
  checkCompression(compression);
  const [photometric = PHOTOMETRIC.blackIsZero] = tags.numbers('photometric');
  const coding = codingOf(tags, photometric);
  const [[width = 0], [height = 0]] = [tags.numbers('width'), tags.numbers('height')];
  // GDAL calls three bands red, green and blue only where they are bytes.
  const bands = photometric === PHOTOMETRIC.blackIsZero && !coding.palette && (coding.alpha ?? coding.samples) >= 3;
  const shape = shapeOf(width, height, coding, photometric === PHOTOMETRIC.rgb || bands);
  // The predictor is a part of the compression, and programs leave its tag behind when they drop that.
  const predicts = compression !== COMPRESSION.none && compression !== COMPRESSION.packBits;
  const [predictor = PREDICTOR.none] = predicts ? tags.numbers('predictor') : [];
  if (predictor > (coding.bits < 8 ? PREDICTOR.none : PREDICTOR.floatingPoint)) {
    throw unsupported(`it uses predictor ${predictor} on ${coding.bits}-bit values`);
  }
  if (tags.numbers('orientation')[0] > UPRIGHT) throw unsupported('it is marked as turned or mirrored');
  if (tags.numbers('fillOrder')[0] > 1) throw unsupported('its bits are stored in reverse');
  return {
    format: 'tiff',
    ...shape,
    ...coding,
    ...blocksOf(tags, shape, coding.samples),
    compression,
    predictor,
    directoryPosition: tags.position,
    scaling: scalingOf(tags.text('gdalMetadata')),
    noData: noDataOf(tags.text('gdalNodata'), shape.storage),
  };
}
