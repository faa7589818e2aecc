import { ScanfoldError } from '../../base/errors.ts';
import type { Grid } from '../../scan/grid.ts';
import { subtract, type Vector } from '../../scan/pose.ts';
import { endOf, type Extra } from './extra-bytes.ts';

/** Point data record format 6, 7 with colour or 8 with near infrared too, then row, column and other extra bytes. */
export interface PointFormat {
  color: boolean;
  nearInfrared: boolean;
  cells: 'uint32' | 'float64' | null;
  extras: Extra[];
  /** Coordinate = stored * scale + offset. */
  scale: Vector;
  offset: Vector;
}

/** Byte offsets in a record, after x, y and z. */
export const AT = { intensity: 12, returns: 14, classification: 16, scanAngle: 18, sourceId: 20, time: 22, color: 30 };
/** Of a variable-length record. */
export const MAX_VARIABLE_BYTES = 65535;
export const MAX_RETURNS = 15;
/** The row and column of a point without a grid, in a file where others have one. */
export const NO_CELL = 2 ** 32 - 1;

export const formatNumber = ({ color, nearInfrared }: PointFormat): number => (nearInfrared ? 8 : color ? 7 : 6);
export const cellsAt = ({ color, nearInfrared }: PointFormat): number => AT.color + (nearInfrared ? 8 : color ? 6 : 0);
export const cellBytes = ({ cells }: PointFormat): number => (cells === null ? 0 : cells === 'uint32' ? 4 : 8);
export const recordBytes = (format: PointFormat): number =>
  Math.max(cellsAt(format) + 2 * cellBytes(format), ...format.extras.map(endOf));

export function cellType(grid: Grid | null): PointFormat['cells'] {
  if (!grid) return null;
  const { firstColumn, firstRow, columns, rows } = grid;
  return Math.min(firstColumn, firstRow) >= 0 && Math.max(firstColumn + columns, firstRow + rows) <= NO_CELL
    ? 'uint32'
    : 'float64';
}

const SCALES = [0.0001, 0.001, 0.01, 0.1, 1];
/** A cloud no larger than this is an object, not a site, and gets micrometres. */
const OBJECT_REACH = 2;
const OBJECT_SCALE = 0.000001;

/** A tenth of a millimetre on the ground, a millimetre and a centimetre. */
const DEGREE_SCALES = [1e-9, 1e-8, 1e-7];

/**
 * Whether x and y may be longitude and latitude: within their limits, and a speck far from the origin or under a tall
 * spike of z. The guess only makes the steps finer.
 */
export function looksGeographic(min: Vector, max: Vector, singles: boolean): boolean {
  const [east, north] = [0, 1].map((axis) => Math.max(-min[axis], max[axis]));
  const [width, depth, height] = subtract(max, min);
  const span = Math.max(width, depth);
  if (east > 360 || north > 180 || Math.min(east, north) > 90 || span === 0) return false;
  // Single precision holds no more than the steps of an object.
  if (singles && height <= 2 * OBJECT_REACH) return false;
  return (span <= 1 && 20 * span < Math.max(east, north)) || 20 * span < height;
}

/** Whole offsets in the middle of the points, and the finest usual steps with which 32 bits reach them all. */
export function quantisation(min: Vector, max: Vector, geographic = false): Pick<PointFormat, 'scale' | 'offset'> {
  const offset = min.map((low, axis) => Math.round((low + max[axis]) / 2) + 0) as Vector;
  const reaches = offset.map((middle, axis) => Math.max(middle - min[axis], max[axis] - middle));
  const finest = (steps: number[], reach: number): number | undefined =>
    steps.find((step) => reach / step < 2 ** 31 - 1);
  const reach = Math.max(...reaches);
  const scale = reach <= OBJECT_REACH ? OBJECT_SCALE : finest(SCALES, reach);
  if (scale === undefined)
    throw new ScanfoldError('limit', 'the points lie too far apart for the 32-bit coordinates of LAS');
  const across = (geographic && finest(DEGREE_SCALES, Math.max(reaches[0], reaches[1]))) || scale;
  return { scale: [across, across, scale], offset };
}
