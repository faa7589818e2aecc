// What `info --json` prints and the library returns. Programs rely on it: add members, never change one.
import type { Exact, Role, Storage } from './field.ts';
import type { Matrix, Quaternion, Vector } from './pose.ts';

export interface FieldInfo {
  name: string;
  /** What the field means, where Scanfold knows. */
  role?: Role;
  /** The typed array that holds the stored values. */
  type: Storage;
  /** Declared limits of the stored values. Integers beyond 2^53 are text. */
  minimum?: Exact;
  maximum?: Exact;
  /** Only on scaled integers: real = stored * scale + offset. */
  scale?: number;
  offset?: number;
}

/** Of the finite real values of a field. `min` and `max` are null where there is none. */
export interface ValueSummary {
  finite: number;
  min: number | null;
  max: number | null;
  sum: number;
}

/** What a scan's header says. */
export interface ScanInfo {
  name: string;
  /** The absolute path of the source. */
  file: string;
  format: string;
  /** Only of PTS and delimited text: what each column is taken for, in the words of `--columns`. */
  columns?: string;
  records: number;
  grid: { columns: number; rows: number } | null;
  /** The indices of the grid's first cell, which need not be 0. */
  firstCell: { column: number; row: number } | null;
  /** Of a mesh file. */
  faces: number;
  fields: FieldInfo[];
  /** project = matrix * scanner + translation. `rotation` is null when the matrix scales or mirrors. */
  pose: { translation: Vector; matrix: Matrix; rotation: Quaternion | null };
  /**
   * Where the scanner stood and its axis, before the pose. A header gives only what its file states, and else null;
   * a summary has held that against the points.
   */
  viewpoint: {
    position: Vector;
    up: Vector;
    source: 'given' | 'stated' | 'origin' | 'estimated' | 'distant' | 'unknown';
  } | null;
  /** For a grid from `regrid`: its steps in degrees, the share of its cells with a point, and whether it is the scanner's own. */
  recoveredGrid: { azimuthStep: number; elevationStep: number; filled: number; lattice: boolean } | null;
  utm: { zone: number; north: boolean } | null;
  photos: number;
  /** Keyed by E57's paths, such as `sensorModel` and `acquisitionStart/dateTimeValue`. */
  metadata: Record<string, string | number>;
  warnings: string[];
}

/** A scan's header with what decoding all of it shows. Values are in the scanner's frame. */
export interface ScanSummary extends ScanInfo {
  /** Records that are points, not misses. */
  points: number;
  fields: (FieldInfo & ValueSummary)[];
  /** The other elements of a PLY file, by element and property. Lists are flattened. */
  elements: Record<string, Record<string, ValueSummary>>;
}
