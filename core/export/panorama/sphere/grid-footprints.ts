import type { Directions } from './directions.ts';
import type { Footprints } from './samples.ts';

/** In pixels of the sphere. */
export interface GridSpacing {
  /** The usual steps between cells, for a point that has no neighbour to measure by. */
  stepU: number;
  stepV: number;
  /** Cells further apart than this, as across the seam between two faces, are no neighbours. */
  limit: number;
}

interface Axis {
  columns: number;
  /** Down the columns, not along the rows. */
  down: boolean;
  /** Of the sphere. */
  width: number;
  limit: number;
}

/** The larger of each cell's steps to its two neighbours along one axis of the grid. Negative where it has neither. */
function stepsAlong(
  { u, v, flat, valid }: Directions,
  { columns, down, width, limit }: Axis,
): [Float32Array, Float32Array] {
  const stepsU = new Float32Array(valid.length).fill(-1);
  const stepsV = new Float32Array(valid.length).fill(-1);
  const stride = down ? columns : 1;
  for (let start = 0; start < valid.length - (down ? columns : 0); start += columns) {
    for (let i = start, end = start + (down ? columns : columns - 1); i < end; i++) {
      const next = i + stride;
      if ((valid[i] & valid[next]) === 0) continue;
      const apart = Math.abs(u[next] - u[i]);
      const du = 2 * apart > width ? width - apart : apart;
      const dv = Math.abs(v[next] - v[i]);
      const level = du * flat[i];
      if (level * level + dv * dv > limit * limit) continue;
      stepsU[next] = du;
      stepsV[next] = dv;
      stepsU[i] = Math.max(stepsU[i], du);
      stepsV[i] = Math.max(stepsV[i], dv);
    }
  }
  return [stepsU, stepsV];
}

/**
 * Measures each cell against those around it, so that jitter, tilt and uneven steps leave no gaps. The points are a
 * window of an upright grid that is `columns` wide.
 */
export function gridFootprints(points: Directions, columns: number, width: number, spacing: GridSpacing): Footprints {
  const { stepU, stepV, limit } = spacing;
  const [footprintU, footprintV] = stepsAlong(points, { columns, down: false, width, limit });
  const [downU, downV] = stepsAlong(points, { columns, down: true, width, limit });
  for (let i = 0; i < footprintU.length; i++) {
    const alone = footprintU[i] < 0;
    footprintU[i] = (alone ? stepU : footprintU[i]) + (downU[i] < 0 ? 0 : downU[i]);
    footprintV[i] = (alone ? 0 : footprintV[i]) + (downV[i] < 0 ? stepV : downV[i]);
  }
  return { footprintU, footprintV };
}
