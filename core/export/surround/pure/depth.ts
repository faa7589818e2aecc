import { multiply, type Matrix, type Vector } from '../../../scan/pose.ts';
import { uOf, vOf } from '../../panorama/sphere/projection.ts';

/** A station's ranges as an equirectangular image, in the axes of its stored coordinates. */
export interface Depth {
  width: number;
  /** 0 for no return, and else the logarithm of the range: a step is 0.9 mm at 5 m. */
  codes: Uint16Array;
}

const [NEAREST, FARTHEST] = [0.05, 4000];
const LAST_CODE = 0xffff;
const STEP = Math.log(FARTHEST / NEAREST) / LAST_CODE;
/** From one pixel to the next, the range of a surface seen at 86 degrees changes by this many pixel widths. */
const STEEPEST_SLOPE = 14;

export const codeOf = (range: number): number =>
  range > 0 ? Math.max(1, Math.min(LAST_CODE, Math.round(Math.log(range / NEAREST) / STEP))) : 0;

/** At a position in pixels, or NaN. It is interpolated on a surface, but never across an edge. */
export function rangeAt({ width, codes }: Depth, u: number, v: number): number {
  const y = Math.max(0, Math.min(width / 2 - 1.001, v - 0.5));
  const x = (u - 0.5 + width) % width;
  const [left, top] = [Math.floor(x), Math.floor(y)];
  const [across, down] = [x - left, y - top];
  const right = (left + 1) % width;
  const a = codes[top * width + left];
  const b = codes[top * width + right];
  const c = codes[(top + 1) * width + left];
  const d = codes[(top + 1) * width + right];
  const least = Math.min(a, b, c, d);
  const isSurface = least > 0 && (Math.max(a, b, c, d) - least) * STEP < (STEEPEST_SLOPE * 2 * Math.PI) / width;
  const code = isSurface
    ? (a + (b - a) * across) * (1 - down) + (c + (d - c) * across) * down
    : [a, b, c, d][Math.round(across) + 2 * Math.round(down)];
  return code > 0 ? NEAREST * Math.exp(code * STEP) : NaN;
}

/** How many times `ray` fits between the scanner and what it saw that way, or NaN. `toStored` undoes the station's pose. */
export function reachOf(depth: Depth, toStored: Matrix, ray: Vector): number {
  const [x, y, z] = multiply(toStored, ray);
  const length = Math.sqrt(x * x + y * y + z * z);
  return rangeAt(depth, uOf(x, y, depth.width), vOf(z, length, depth.width)) / length;
}

/** Radians anticlockwise from +X, and up from the level. */
export const toward = (azimuth: number, elevation: number): Vector => [
  Math.cos(azimuth) * Math.cos(elevation),
  Math.sin(azimuth) * Math.cos(elevation),
  Math.sin(elevation),
];
