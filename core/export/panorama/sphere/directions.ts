import type { Points } from '../../../scan/points.ts';
import type { Vector } from '../../../scan/pose.ts';
import { uOf, vOf } from './projection.ts';

/** Points as the scanner saw them. The numbers mean nothing where `valid` is 0. */
export interface Directions {
  /** Position in the equirectangular image. */
  u: Float32Array;
  v: Float32Array;
  /** The cosine of the elevation: how much narrower a pixel is here than at the horizon. */
  flat: Float32Array;
  /** The range in metres. */
  depth: Float32Array;
  valid: Uint8Array;
}

export function directionsOf({ x, y, z, valid }: Points, [vx, vy, vz]: Vector, width: number): Directions {
  const [u, v, flat, depth] = [0, 1, 2, 3].map(() => new Float32Array(valid.length));
  for (let i = 0; i < valid.length; i++) {
    if (valid[i] === 0) continue;
    const dx = x[i] - vx;
    const dy = y[i] - vy;
    const dz = z[i] - vz;
    const level = dx * dx + dy * dy;
    const range = Math.sqrt(level + dz * dz);
    if (!(range > 0 && range < Infinity)) valid[i] = 0;
    u[i] = uOf(dx, dy, width);
    v[i] = vOf(dz, range, width);
    flat[i] = Math.sqrt(level) / range;
    depth[i] = range;
  }
  return { u, v, flat, depth, valid };
}
