// What the PNG and TIFF readers share: from stored bytes to one array a channel.
import { bytesPerValue, newColumn, viewColumn, type Column, type Storage } from '../../scan/field.ts';

/** What an image holds, however its file stores that. */
export interface ImageShape {
  width: number;
  height: number;
  /** Of decoded values: palettes are looked up, and greys of under 8 bits are spread from 0 to 255. */
  storage: Storage;
  /** Grey, or red, green and blue. Alpha is not counted. */
  channels: 1 | 3;
}

/** How the samples of a pixel are stored. */
export interface PixelCoding {
  bits: number;
  /** `uint8` for samples of under 8 bits. */
  stored: Storage;
  samples: number;
  bigEndian: boolean;
  /** Which sample is opacity. */
  alpha: number | null;
  /** Where there is no such sample: the stored values of each colour that is not opaque. */
  transparent?: number[][];
  /** One table a channel. */
  palette: (Uint8Array | Uint16Array)[] | null;
}

/** Decoded rows: one array a channel. */
export interface ImageBand {
  y: number;
  height: number;
  channels: Column[];
  /** Some of its pixels are not opaque. */
  translucent: boolean;
}

/** Readers work in pieces of about this size, whatever the size of the image. */
export const BAND_BYTES = 1 << 20;

export const rowsInBand = (rowBytes: number): number => Math.max(1, Math.floor(BAND_BYTES / rowBytes));

const paletteStorage = (table: Column): Storage => (table.BYTES_PER_ELEMENT === 1 ? 'uint8' : 'uint16');

function unpackBits(bytes: Uint8Array, bits: number, rows: number, rowValues: number): Uint8Array {
  const values = new Uint8Array(rows * rowValues);
  const rowBits = (8 * bytes.length) / rows;
  for (let row = 0, at = 0; row < rows; row++) {
    for (let i = 0, bit = row * rowBits; i < rowValues; i++, bit += bits) {
      values[at++] = (bytes[bit >> 3] >> (8 - bits - (bit & 7))) & ((1 << bits) - 1);
    }
  }
  return values;
}

/** The samples of whole rows, each of which starts on a byte. It may work in place. */
export function samplesOf(bytes: Uint8Array, coding: PixelCoding, rows: number, rowValues: number): Column {
  if (coding.bits < 8) return unpackBits(bytes, coding.bits, rows, rowValues);
  const size = bytesPerValue(coding.stored);
  const { buffer, byteOffset, length } = bytes.byteOffset % size === 0 ? bytes : new Uint8Array(bytes);
  if (coding.bigEndian && size > 1) Buffer.from(buffer, byteOffset, length)[`swap${(8 * size) as 16 | 32 | 64}`]();
  return viewColumn(coding.stored, buffer, byteOffset, length / size);
}

/** A palette of `count` greys from black to white, or from white to black. */
export function greyPalette(count: number, inverted = false): (Uint8Array | Uint16Array)[] {
  const [type, white] = count > 256 ? [Uint16Array, 0xffff] : [Uint8Array, 0xff];
  return [new type(count).map((_, level) => ((inverted ? count - 1 - level : level) * white) / (count - 1))];
}

export function shapeOf(width: number, height: number, coding: PixelCoding, rgb: boolean): ImageShape {
  const { palette, stored } = coding;
  const storage = palette ? paletteStorage(palette[0]) : stored;
  return { width, height, storage, channels: rgb || palette?.length === 3 ? 3 : 1 };
}

function lookUp(table: Uint8Array | Uint16Array, indices: Column): Column {
  const values = newColumn(paletteStorage(table), indices.length);
  for (let i = 0; i < indices.length; i++) values[i] = table[indices[i] as number];
  return values;
}

function isOpaque(alpha: Column, { bits, stored }: PixelCoding): boolean {
  const full = stored.startsWith('u') ? 2 ** bits - 1 : 1;
  for (let i = 0; i < alpha.length; i++) if (alpha[i] < full) return false;
  return true;
}

function holdsAny(samples: Column[], colors: number[][]): boolean {
  return colors.some((color) => {
    const first = samples[0] as Uint8Array | Uint16Array;
    for (let at = first.indexOf(color[0]); at >= 0; at = first.indexOf(color[0], at + 1)) {
      if (color.every((value, channel) => samples[channel][at] === value)) return true;
    }
    return false;
  });
}

export function bandOf(image: ImageShape & PixelCoding, y: number, height: number, samples: Column[]): ImageBand {
  return {
    y,
    height,
    channels: image.palette?.map((table) => lookUp(table, samples[0])) ?? samples.slice(0, image.channels),
    translucent:
      image.alpha === null ? holdsAny(samples, image.transparent ?? []) : !isOpaque(samples[image.alpha], image),
  };
}
