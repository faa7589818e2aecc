// Chooses where a lattice begins and which way it runs, so that records in a scanner's order stay in grid order.
import type { Grid } from '../../scan/grid.ts';
import type { Matrix, Vector } from '../../scan/pose.ts';
import { levelling } from '../../scan/viewpoint.ts';
import { TURN, type Lattice } from './lattice.ts';
import { polarOf, type Rays } from './sample.ts';
import { wrapped, type Steps } from './steps.ts';

/** A full circle begins this many steps before the first record. */
export const LEAD = 0.3;

/** The middle of the widest gap in azimuth, if the scan has one. */
function gapOf(azimuths: Float64Array, step: number): number | undefined {
  const sorted = azimuths.slice().sort();
  let [widest, middle]: [number, number | undefined] = [Math.max(3 * step, (40 * TURN) / sorted.length), undefined];
  sorted.forEach((azimuth, at) => {
    const gap = (sorted[at + 1] ?? sorted[0] + TURN) - azimuth;
    if (gap > widest) [widest, middle] = [gap, azimuth + gap / 2];
  });
  return middle;
}

export interface Orienting {
  /** In the order of the records. */
  rays: Rays;
  position: Vector;
  steps: Steps;
  rowsFall: boolean;
}

/** A lattice without shifts, and the cells that the rays span in it. */
export function orient({ rays, position, steps, rowsFall }: Orienting): { lattice: Lattice; area: Grid } {
  const { azimuthStep, elevationStep } = steps;
  const level = levelling(steps.up);
  const { azimuths, elevations } = polarOf(rays, level);
  const lag = Math.ceil(azimuths.length / 50);
  const onward = azimuths
    .subarray(lag)
    .reduce((sum, azimuth, at) => sum + Math.sign(wrapped(azimuth - azimuths[at])), 0);
  const [turn, rise] = [onward < -azimuths.length / 4 ? -1 : 1, rowsFall ? -1 : 1];
  const sheared = azimuths.map((azimuth, i) => wrapped(azimuth - steps.shear * elevations[i]));
  const start = gapOf(sheared, azimuthStep) ?? sheared[0] - LEAD * turn * azimuthStep;
  const [cos, sin] = [-Math.cos(start), -Math.sin(start)];
  const combined = (x: number, y: number, z: number): number[] =>
    [0, 1, 2].map((at) => x * level[at] + y * level[3 + at] + z * level[6 + at]);
  const axes = [...combined(cos, sin, 0), ...combined(-turn * sin, turn * cos, 0), ...combined(0, 0, rise)] as Matrix;

  const columns = sheared
    .map((azimuth) => (wrapped(turn * (azimuth - start) - Math.PI) + Math.PI) / azimuthStep)
    .sort();
  const heights = elevations.map((elevation) => rise * elevation).sort();
  const [lowest, highest] = [heights[0], heights[heights.length - 1]];
  const period = Math.round(TURN / azimuthStep);
  const firstColumn = Math.floor(columns[0]);
  return {
    lattice: { position, axes, azimuthStep, elevationStep, shear: turn * rise * steps.shear, lowest, period },
    area: {
      firstColumn,
      columns: Math.ceil(columns[columns.length - 1]) - firstColumn + 1,
      firstRow: 0,
      rows: Math.ceil((highest - lowest) / elevationStep) + 1,
    },
  };
}
