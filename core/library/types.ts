// The library's types. They import nothing that is private, so that the published declarations stay small.
import type { Column } from '../scan/field.ts';
import type { ScanInfo, ScanSummary } from '../scan/info.ts';
import type { ExportFlags, KindId, Operation } from './tables.ts';

export interface RunOptions {
  /** Stops the work, which then rejects with a `ScanfoldError` of the kind `cancelled`. */
  signal?: AbortSignal;
  /** `fraction` rises from 0 to 1. */
  onProgress?(progress: { stage: string; fraction: number }): void;
  /** What is odd but readable, and what a conversion drops or rounds. */
  onWarning?(message: string): void;
}

export interface OpenOptions extends RunOptions {
  /** For PTS and delimited text, in place of the guess: what each column is, as in `x,y,z,skip,intensity`. */
  columns?: string;
  /** Take every scan file of a folder, also other clouds that lie beside E57, PTX or PLY files or stacks. */
  allFormats?: boolean;
}

/** Consecutive records. The arrays are the caller's to keep. */
export interface RecordBatch {
  /** The number of the first record within its scan. */
  first: number;
  records: number;
  /** Stored values by field name. A scaled field's real values are `stored * scale + offset`. */
  columns: Map<string, Column>;
}

/** Any typed array, or an array of numbers. */
export type Values = ArrayLike<number> | ArrayLike<bigint>;

export interface ScanContent {
  name?: string;
  /** Unless there are columns `row` and `column`, the records fill it column by column. */
  grid?: { columns: number; rows: number } | null;
  /** One value a record each. Usual names such as `intensity`, `red`, `green` and `blue` have their usual meaning. */
  columns: { x: Values; y: Values; z: Values; [name: string]: Values | undefined };
}

export interface PointOptions<Name extends string> extends RunOptions {
  /** With the scan's pose applied, which is the default, or without it. */
  frame?: 'project' | 'scanner';
  /** Names or roles of further fields, each of which becomes a member of the batches. */
  fields?: readonly Name[];
}

/** Real values of points, in arrays of one length that are the caller's to keep. */
export type PointBatch<Name extends string = never> = Record<'x' | 'y' | 'z' | Name, Float64Array>;

/** From the scanner's frame to the project's. What is left out stays as it is. */
export interface PoseInput {
  translation?: ArrayLike<number>;
  /** A quaternion: w, x, y, z. */
  rotation?: ArrayLike<number> | null;
  /** 3 x 3, row by row, in place of a rotation. */
  matrix?: ArrayLike<number>;
}

/** One pixel a cell. */
export interface ScanImage {
  width: number;
  height: number;
  /** 3 for colours and normals, and else 1. */
  channels: number;
  /** As seen from the scanner, or with x = column and y = row. */
  orientation: 'upright' | 'index';
  /** Real values, row by row from the top left, with a pixel's channels side by side. NaN where there is no point. */
  data: Float64Array;
}

export type ImageInput = Partial<Omit<ScanImage, 'data'>> & { data: Values };

/** A scan never changes, and holds no open file, so there is nothing to close. */
export interface Scan {
  /** While it is `pending`, its records, faces, grid and fields are as before the changes: `await` the scan. */
  readonly info: ScanInfo & { pending?: true };
  /** The records in their order, decoded ahead on all cores: every field, or those with these names or roles. */
  batches(options?: RunOptions & { fields?: readonly string[] }): AsyncGenerator<RecordBatch>;
  /** The points in their order, in metres, without the misses. */
  points<Name extends string = never>(options?: PointOptions<Name>): AsyncGenerator<PointBatch<Name>>;
  /** Decodes every field, and gives its minimum, maximum and sum. */
  summary(options?: RunOptions): Promise<ScanSummary>;
  /** `color`, `intensity`, `range`, `x`, `y`, `z`, `normal` or any field of a scan with a grid, before its pose. */
  image(attribute: string, options?: RunOptions & Partial<Pick<ScanImage, 'orientation'>>): Promise<ScanImage>;
  /** The scan with an attribute's values from an image. One that it does not have is added. */
  withImage(attribute: string, image: ImageInput): ChangedScan;
  /** The same records in another place. */
  withPose(pose: PoseInput): ChangedScan;
  /** The scan after these operations: first those that rewrite fields, and then those that remove points. */
  transform(...operations: Operation[]): ChangedScan;
}

/** Its changes are worked out when it is first read. `await` does that at once, and gives a scan that is not pending. */
export type ChangedScan = Scan & PromiseLike<Scan>;

/** Two scans that overlap. Lengths are metres, and shares run from 0 to 1. */
export interface ScanLink {
  from: string;
  to: string;
  /** Their places in the list. */
  stations: [number, number];
  overlap: number;
  rms: number;
  within6mm: number;
  strength: number;
  seenThrough: number;
  quality: 'good' | 'fair' | 'poor';
  /** It holds the two in one group. */
  joins: boolean;
}

/** In the order given. Scans share a frame if they have the same number in `groups`, where 1 is the largest group. */
export type RegisteredScans = Scan[] & { groups: number[]; links: ScanLink[] };

/** The flags of `scanfold export`, in camel case. */
export interface ExportRequest extends RunOptions, ExportFlags {
  to: KindId;
  /** The folder to write into. */
  out: string;
  pattern?: string;
  overwrite?: boolean;
  /** Only the scans with these names. The others still tell passers-by. */
  station?: string | readonly string[];
  register?: boolean;
}
