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

const TANGENTS = 1024;
const ARCS = Float64Array.from({ length: TANGENTS + 2 }, (_, at) => Math.atan(at / TANGENTS));

/** Within 1e-7 of `Math.atan2`, in a fraction of the time. Without a direction it is 0. */
export function angleOf(y: number, x: number): number {
  const across = Math.abs(x);
  const up = Math.abs(y);
  const place = TANGENTS * (up > across ? across / up : up / across);
  if (!(place <= TANGENTS)) return 0;
  const at = place | 0;
  const octant = ARCS[at] + (place - at) * (ARCS[at + 1] - ARCS[at]);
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

function toAngles(lattice: Lattice, { x, y, z }: Points, stride: number): void {
  const { position, axes, shear, lowest, azimuthStep, elevationStep } = lattice;
  // As doubles, so that one compiled loop serves whole numbers and fractions alike.
  const m = Float64Array.of(...axes, ...position, shear, lowest, 1 / azimuthStep, 1 / elevationStep);
  for (let i = 0; i < x.length; i += stride) {
    const dx = x[i] - m[9];
    const dy = y[i] - m[10];
    const dz = z[i] - m[11];
    const east = m[0] * dx + m[1] * dy + m[2] * dz;
    const north = m[3] * dx + m[4] * dy + m[5] * dz;
    const elevation = angleOf(m[6] * dx + m[7] * dy + m[8] * dz, Math.sqrt(east * east + north * north));
    const azimuth = angleOf(north, east) + Math.PI - m[12] * elevation;
    x[i] = (azimuth - TURN * Math.floor(azimuth * (1 / TURN))) * m[14];
    y[i] = (elevation - m[13]) * m[15];
  }
}

function shiftColumns(shifts: Shifts, period: number, { x, y }: Points, stride: number): void {
  const { values } = shifts;
  for (let i = 0; i < x.length; i += stride) {
    const column = x[i] - values[shiftAt(shifts, (x[i] * (1 / BLOCK_COLUMNS)) | 0, y[i])];
    x[i] = column - period * Math.floor((column + 0.5) / period);
  }
}

function shiftRows(shifts: Shifts, { x, y }: Points, stride: number): void {
  const { values } = shifts;
  for (let i = 0; i < x.length; i += stride) y[i] -= values[shiftAt(shifts, (x[i] + 0.5) | 0, y[i])];
}

/**
 * Overwrites the x and y of every Nth record with its column and row. As far as the lattice has its shifts they are
 * taken off, so that the values lie near whole numbers.
 */
export function placeOnLattice(lattice: Lattice, points: Points, stride = 1): void {
  toAngles(lattice, points, stride);
  if (lattice.columnShifts) shiftColumns(lattice.columnShifts, lattice.period, points, stride);
  if (lattice.rowShifts) shiftRows(lattice.rowShifts, points, stride);
}
