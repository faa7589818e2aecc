import { multiply, subtract, type Vector } from '../pose.ts';
import { levelling } from '../viewpoint.ts';
import type { GridPoints } from './points.ts';

/**
 * Whether the first column of an upright grid follows its last one as any column follows another: not where the scan
 * stops short of a full circle, nor where its ends overlap. `ends` is two cells wide, the last column and then the
 * first. `step` is the signed azimuth, in radians, from one column to the next.
 */
export function seamCloses({ x, y, z, valid, viewpoint = [0, 0, 0] }: GridPoints, step: number, up: Vector): boolean {
  const level = levelling(up);
  const azimuth = (at: number): number => {
    const [east, north] = multiply(level, subtract([x[at], y[at], z[at]], viewpoint));
    return Math.atan2(north, east);
  };
  let votes = 0;
  for (let at = 0; at < valid.length; at += 2) {
    if (!valid[at] || !valid[at + 1]) continue;
    const turn = azimuth(at + 1) - azimuth(at);
    const steps = (turn - 2 * Math.PI * Math.round(turn / (2 * Math.PI))) / step;
    // The circle is seldom a whole number of steps, so the last one may be short or long.
    votes += steps > 0.05 && steps < 1.95 ? 1 : -1;
  }
  return votes > 0;
}
