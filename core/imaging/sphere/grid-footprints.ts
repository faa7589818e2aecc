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

/**
 * Measures each cell against those around it, so that jitter, tilt and uneven steps leave no gaps. The points are a
 * window of an upright grid that is `columns` wide.
 */
export function gridFootprints(points: Directions, columns: number, width: number, spacing: GridSpacing): Footprints {
  const { u, v, flat, valid } = points;
  const footprintU = new Float32Array(valid.length);
  const footprintV = new Float32Array(valid.length);
  const longest = spacing.limit ** 2;
  const addAxis = (stride: number, usualU: number, usualV: number): void => {
    // The step from the cell before, which is known by the time that a cell's turn comes. Negative for none.
    const backU = new Float32Array(valid.length).fill(-1);
    const backV = new Float32Array(valid.length).fill(-1);
    for (let i = 0, column = 0; i < valid.length; i++, column = column + 1 === columns ? 0 : column + 1) {
      if (valid[i] === 0) continue;
      let stepU = backU[i];
      let stepV = backV[i];
      const next = i + stride;
      if (next < valid.length && valid[next] === 1 && (stride === columns || column + 1 < columns)) {
        const apart = Math.abs(u[next] - u[i]);
        const du = apart > width / 2 ? width - apart : apart;
        const dv = Math.abs(v[next] - v[i]);
        if ((du * flat[i]) ** 2 + dv * dv <= longest) {
          backU[next] = du;
          backV[next] = dv;
          if (du > stepU) stepU = du;
          if (dv > stepV) stepV = dv;
        }
      }
      footprintU[i] += stepU < 0 ? usualU : stepU;
      footprintV[i] += stepV < 0 ? usualV : stepV;
    }
  };
  if (columns > 1) addAxis(1, spacing.stepU, 0);
  else footprintU.fill(spacing.stepU);
  addAxis(columns, 0, spacing.stepV);
  return { footprintU, footprintV };
}
