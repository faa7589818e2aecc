import { rangesOf, type GridPoints } from '../../scan/faces/points.ts';

/** Of a grid that was made for a thinned cloud: metres between points, and radians between rows. */
export interface MadeGrid {
  spacing: number;
  step: number;
  /** The axis of the points that is upright. */
  up: 'y' | 'z';
}

/** An edge is steep if this share of its square lies along the ray, which is at 70 degrees. */
const STEEP = 0.88;
/** Metres of range that noise can explain. */
const NOISE = 0.02;
/** Along a plane, one step in range is at most this many times the next. */
const EVEN = 1.7;
/** In a made grid a steep edge may be this many times the spacing, or the width of a cell. */
const [MOST_SPACINGS, MOST_CELLS] = [3, 4];
/** Or any length, if it slopes by less than this share of the ray's slope: it then lies on a floor or a ceiling. */
const LEVEL = 0.15;
/** Near the horizon every edge is level. A floor lies at least this many metres, and this sine, from it. */
const OFF_HORIZON = { metres: 0.8, sine: 0.06 };

/**
 * Drops the faces that bridge a jump in depth, in place. A floor seen from afar is as steep as a jump, but goes on in
 * even steps: it takes three in a row, since a point that is half on an edge makes two.
 */
export function withoutJumps(faces: Uint32Array, points: GridPoints, made: MadeGrid | null): Uint32Array {
  const { x, y, z } = points;
  const ranges = rangesOf(points);
  const [heights, scanner] = [points[made?.up ?? 'z'], points.viewpoint?.[made?.up === 'y' ? 1 : 2] ?? 0];
  const isJump = (a: number, b: number): boolean => {
    const rise = ranges[b] - ranges[a];
    if (Math.abs(rise) < NOISE) return false;
    const square = (x[a] - x[b]) ** 2 + (y[a] - y[b]) ** 2 + (z[a] - z[b]) ** 2;
    if (rise * rise < STEEP * square) return false;
    if (made) {
      const off = Math.abs(heights[a] - scanner);
      const isOff = off > Math.max(OFF_HORIZON.metres, OFF_HORIZON.sine * ranges[a]);
      const isLevel = isOff && Math.abs((heights[b] - heights[a]) / rise) < (LEVEL * off) / ranges[a];
      return !isLevel && Math.abs(rise) > Math.max(MOST_SPACINGS * made.spacing, MOST_CELLS * made.step * ranges[a]);
    }
    const step = b - a;
    const riseAt = (n: number): number => ranges[b + n * step] - ranges[a + n * step];
    const isEven = (n: number): boolean => {
      const ratio = riseAt(n + 1) / riseAt(n);
      return ratio > 1 / EVEN && ratio < EVEN;
    };
    return isEven(0) ? !isEven(1) && !isEven(-1) : !isEven(-1) || !isEven(-2);
  };
  let length = 0;
  for (let at = 0; at < faces.length; at += 3) {
    const a = faces[at];
    const b = faces[at + 1];
    const c = faces[at + 2];
    if (isJump(a, b) || isJump(b, c) || isJump(c, a)) continue;
    faces[length++] = a;
    faces[length++] = b;
    faces[length++] = c;
  }
  return faces.subarray(0, length);
}
