// How far a station saw in each direction. Space before that was empty; with no return, nothing is known.
import { FLAT, type Surfels } from './surfels.ts';

const COLUMNS = 512;
const ROWS = 256;
const PER_RADIAN = ROWS / Math.PI;
const PER_METRE = 100;

/** atan2 to a third of a cell, in a fraction of its time. Drawing and looking up err alike. */
function angleOf(y: number, x: number): number {
  const ax = Math.abs(x);
  const ay = Math.abs(y);
  const ratio = ax > ay ? ay / ax : ax / (ay + 1e-30);
  const eighth = ratio * (Math.PI / 4 + 0.273 * (1 - ratio));
  const quarter = ax > ay ? eighth : Math.PI / 2 - eighth;
  const half = x < 0 ? Math.PI - quarter : quarter;
  return y < 0 ? -half : half;
}

/** Each surfel is drawn a little too large and the nearest wins, so that what is called empty surely was. */
export function rangeImageOf({ points, normals, widths, kinds }: Surfels): Uint16Array {
  const image = new Uint16Array(COLUMNS * ROWS);
  for (let i = 0; i < kinds.length; i++) {
    const x = points[3 * i];
    const y = points[3 * i + 1];
    const z = points[3 * i + 2];
    const flat = Math.sqrt(x * x + y * y) + 1e-9;
    const range = Math.sqrt(flat * flat + z * z);
    const radius = (0.7 * widths[i] * PER_RADIAN) / range;
    // Seen at a slant, a flat surfel covers less.
    const slant = kinds[i] & FLAT ? 0.95 / flat : 0;
    const sideways = slant * (normals[3 * i + 1] * x - normals[3 * i] * y);
    const upward =
      (slant * (normals[3 * i + 2] * flat * flat - z * (normals[3 * i] * x + normals[3 * i + 1] * y))) / range;
    const wide = Math.min(COLUMNS / 2, ((radius * Math.sqrt(1 - sideways * sideways) + 0.7) * range) / flat);
    const high = radius * Math.sqrt(1 - upward * upward) + 0.7;
    const column = angleOf(y, x) * PER_RADIAN + 2 * COLUMNS;
    const row = angleOf(z, flat) * PER_RADIAN + ROWS / 2;
    const value = (range * PER_METRE) | 0;
    const left = (column - wide) | 0;
    const right = (column + wide) | 0;
    for (let r = Math.max(0, row - high) | 0, last = Math.min(ROWS - 1, row + high) | 0; r <= last; r++) {
      for (let c = left; c <= right; c++) {
        const at = r * COLUMNS + (c & (COLUMNS - 1));
        if (image[at] === 0 || image[at] > value) image[at] = value;
      }
    }
  }
  return image;
}

/** The range of the nearest surface toward a point, or 0. */
export function rangeToward(image: Uint16Array, x: number, y: number, z: number): number {
  const row = Math.min(ROWS - 1, (angleOf(z, Math.sqrt(x * x + y * y)) * PER_RADIAN + ROWS / 2) | 0);
  return image[row * COLUMNS + ((angleOf(y, x) * PER_RADIAN + COLUMNS) & (COLUMNS - 1))] / PER_METRE;
}
