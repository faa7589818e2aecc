// What the export writes and the viewer reads.
import type { Matrix, Vector } from '../../../scan/pose.ts';

export interface TourStation {
  name: string;
  notes: string;
  /** A script that fires `STATION_EVENT` at its own element, with `StationData`. A page on disk can load nothing else. */
  file: string;
  position: Vector;
  /** From directions in the project to those of the station's images. */
  toStored: Matrix;
  /** Of the scanner above its floor. */
  height: number;
  /**
   * Centimetres to what stands level with the scanner, in equal steps anticlockwise from +X. Where nothing does, the
   * distance to the last ground that was seen, made negative.
   */
  outline: number[];
}

export interface Tour {
  title: string;
  stations: TourStation[];
}

export interface StationData {
  /** An equirectangular JPEG as a data address, which unlike a file may become a texture. */
  image: string;
  /** Base 64 of the deflated `packDepth`. */
  depth: string;
}

export const STATION_EVENT = 'station';

const expected = (codes: Uint16Array, at: number, width: number): number =>
  at > width ? codes[at - 1] + codes[at - width] - codes[at - width - 1] : 0;

/** How far each code is from the plane through its neighbours: all the low bytes, then all the high ones. */
export function packDepth(codes: Uint16Array, width: number): Uint8Array {
  const bytes = new Uint8Array(2 * codes.length);
  for (let at = 0; at < codes.length; at++) {
    // The offset keeps small errors of either sign out of the high byte.
    const error = codes[at] - expected(codes, at, width) + 128;
    bytes[at] = error;
    bytes[codes.length + at] = error >> 8;
  }
  return bytes;
}

export function unpackDepth(bytes: Uint8Array): { width: number; codes: Uint16Array } {
  const [width, codes] = [Math.sqrt(bytes.length), new Uint16Array(bytes.length / 2)];
  for (let at = 0; at < codes.length; at++) {
    codes[at] = bytes[at] + (bytes[codes.length + at] << 8) - 128 + expected(codes, at, width);
  }
  return { width, codes };
}
