// From a point's direction to its cell.
import type { Points } from '../../scan/points.ts';
import type { Matrix, Vector } from '../../scan/pose.ts';

/** A lattice's phase is taken as constant over this many rows, and for columns over this many columns too. */
export const SEGMENT_ROWS = 16;
export const BLOCK_COLUMNS = 4;

/** How far a lattice lies from whole numbers, in steps: a value for each segment of each line. */
export interface Shifts {
  values: Float32Array;
  firstLine: number;
  lines: number;
  segments: number;
}

/** Plain data. Angles are in radians. */
export interface Lattice {
  position: Vector;
  /** Turns, and may mirror, so that columns count up with the azimuth from -X, and rows with the elevation. */
  axes: Matrix;
  azimuthStep: number;
  elevationStep: number;
  /** Azimuth that a column gains for each radian of elevation, as the scanner keeps turning. */
  shear: number;
  /** The elevation of row 0. */
  lowest: number;
  /** Columns in the full circle. */
  period: number;
  columnShifts?: Shifts;
  rowShifts?: Shifts;
}

export const TURN = 2 * Math.PI;

/** Within 1e-7 of `Math.atan2`, in a third of the time. */
export function angleOf(y: number, x: number): number {
  const across = Math.abs(x);
  const up = Math.abs(y);
  const ratio = up > across ? across / up : up / (across || 1);
  // The series converges quickly below tan(pi / 8), to which this reduces.
  const reduced = ratio > 0.4142 ? (ratio - 1) / (ratio + 1) : ratio;
  const s = reduced * reduced;
  const series = 1 + s * (-1 / 3 + s * (1 / 5 + s * (-1 / 7 + s * (1 / 9 + s * (-1 / 11 + s * (1 / 13 - s / 17))))));
  const octant = reduced * series + (ratio > 0.4142 ? Math.PI / 4 : 0);
  const quadrant = up > across ? Math.PI / 2 - octant : octant;
  const half = x < 0 ? Math.PI - quadrant : quadrant;
  return y < 0 ? -half : half;
}

/** The place of a line's segment among the values. Points beyond the ends share those of the ends. */
export function shiftAt({ firstLine, lines, segments }: Omit<Shifts, 'values'>, line: number, row: number): number {
  const within = line < firstLine ? 0 : line - firstLine < lines ? line - firstLine : lines - 1;
  const segment = row > 0 ? (row * (1 / SEGMENT_ROWS)) | 0 : 0;
  return within * segments + (segment < segments ? segment : segments - 1);
}

/**
 * Overwrites each point's x and y with its column and row. As far as the lattice has its shifts they are taken off,
 * so that the values lie near whole numbers.
 */
export function placeOnLattice(lattice: Lattice, { x, y, z, valid }: Points): void {
  const { shear, lowest, period, columnShifts, rowShifts } = lattice;
  const [px, py, pz] = lattice.position;
  const [a, b, c, d, e, f, g, h, k] = lattice.axes;
  const [perAzimuth, perElevation] = [1 / lattice.azimuthStep, 1 / lattice.elevationStep];
  for (let i = 0; i < valid.length; i++) {
    if (valid[i] === 0) continue;
    const dx = x[i] - px;
    const dy = y[i] - py;
    const dz = z[i] - pz;
    const east = a * dx + b * dy + c * dz;
    const north = d * dx + e * dy + f * dz;
    // Coordinates too large to square leave no direction.
    const elevation = angleOf(g * dx + h * dy + k * dz, Math.sqrt(east * east + north * north)) || 0;
    const azimuth = (angleOf(north, east) || 0) + Math.PI - shear * elevation;
    let column = (azimuth < 0 ? azimuth + TURN : azimuth >= TURN ? azimuth - TURN : azimuth) * perAzimuth;
    let row = (elevation - lowest) * perElevation;
    if (columnShifts !== undefined) {
      column -= columnShifts.values[shiftAt(columnShifts, (column * (1 / BLOCK_COLUMNS)) | 0, row)];
      column += column < -0.5 ? period : column >= period - 0.5 ? -period : 0;
    }
    if (rowShifts !== undefined) row -= rowShifts.values[shiftAt(rowShifts, Math.floor(column + 0.5), row)];
    x[i] = column;
    y[i] = row;
  }
}
