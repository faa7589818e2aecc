import { ScanfoldError, type Place } from '../base/errors.ts';
import type { Job } from '../base/jobs/job.ts';
import type { Deferred } from '../base/jobs/task.ts';
import type { Column, Field } from './field.ts';
import type { Grid } from './grid.ts';
import type { ImageEdits } from './image-edits.ts';
import type { MetadataStructure } from './metadata.ts';
import type { Photo } from './photo.ts';
import type { Pose } from './pose.ts';
import type { RecordMask } from './record-mask.ts';
import type { FieldStatistics } from './statistics.ts';
import type { FileUnits } from './units.ts';

/** All that is known of a scan without its records. Plain JSON, so it crosses threads and fits in a catalog. */
export interface ScanHeader {
  /** The scan's own name (`name` in the metadata), or else one made from its file's. */
  name: string;
  records: number;
  fields: Field[];
  /** With a grid there are always fields with the roles `row` and `column`. */
  grid: Grid | null;
  /** Why there is no grid, where there is more to say than that the file stores none. */
  gridlessReason?: string;
  /** Faces of a mesh file, as it counts them. */
  faces?: number;
  pose: Pose;
  /** Real values that mean darkest and brightest, where the file declares them or its format implies them. */
  intensityRange?: [number, number];
  colorRange?: [number, number];
  utm?: { zone: number; north: boolean };
  units?: FileUnits;
  /** Everything else, under E57's names (`guid`, `sensorModel`, `indexBounds` ...), without the pose. */
  metadata: MetadataStructure;
  /** What the file says of itself, such as `coordinateMetadata`. */
  fileMetadata: MetadataStructure;
  /** URIs of the prefixes in the names of fields and metadata. */
  namespaces: Record<string, string>;
  photos: Photo[];
  /** What opening found odd but readable, without the file's name. */
  warnings: string[];
}

/** Consecutive records: one typed array of stored values a field. */
export interface Batch {
  /** The number of the first record within its scan. */
  first: number;
  records: number;
  /** Keyed by field name. A Map, because names come from files. */
  columns: Map<string, Column>;
}

/** A range of records that any thread can decode without the others. Plain data. */
export interface Part {
  first: number;
  records: number;
  fields: Field[];
  /** A task that takes a `DecodeRequest` and returns a `Batch`. */
  decoder: Deferred;
}

export interface DecodeRequest<Input> {
  input: Input;
  first: number;
  records: number;
  /**
   * The fields to decode. The batch holds at least these, in arrays that its receiver may keep and change. Only a
   * decoder that returns no promise may instead leave them in its kernel's memory: see borrowed.ts.
   */
  wanted: Field[];
}

/** Enough records to hide the cost of a task, few enough to stay in cache and to cancel quickly. */
export const PART_RECORDS = 2 ** 17;

export interface ScanSource {
  format: string;
  path: string;
  /** The scan's position in its file, from 0. */
  index: number;
  /** Of a text file: what each column is taken for, in the words of `--columns`. */
  columns?: string;
}

export interface Scan {
  header: ScanHeader;
  source: ScanSource;
  /** Records, fields or pose differ from the source, so a writer must not copy from that file. */
  changed?: true;
  /** Of an image stack that has changed since it was written. The header's warnings say the same. */
  edits?: ImageEdits;
  /** Splits the records into parts, in order, which hold until the job ends. Call it through `partsOf`. */
  plan(job: Job): Promise<Part[]>;
  /**
   * For a mesh file: a task call that returns its `Surface`, and what each cleaning has removed of the file's vertices,
   * the earliest first. Each mask counts the records that the one before left.
   */
  surface?: Deferred & { removals?: RecordMask[] };
  /** The element that only arranges the points, which row and column replace in other formats. */
  gridElement?: string;
  /** For a file that holds more than the scan's records: the statistics of the rest, by element and property. */
  elementStatistics?(job: Job): Promise<Record<string, Record<string, FieldStatistics>>>;
}

export interface ScanFile {
  format: string;
  path: string;
  scans: Scan[];
  /** The photos of a file that has no scan to carry them. */
  photos: Photo[];
  warnings: string[];
}

export const placeOf = (scan: Scan): Place => ({ file: scan.source.path, scan: scan.header.name });

export const REGRID_HINT = '--regrid, or "Recover grid" in the window, gives it one';

/** The scan's grid, or an error that explains why there is no `product` without one. */
export function requireGrid(scan: Scan, product: string): Grid {
  if (scan.header.grid) return scan.header.grid;
  const why = scan.header.gridlessReason ?? 'the file stores no row and column for its points';
  throw new ScanfoldError(
    'unsupported',
    `no ${product}, because the scan has no grid: ${why}; ${REGRID_HINT}`,
    placeOf(scan),
  );
}

export function columnOf(batch: Pick<Batch, 'columns'>, field: Field): Column {
  const column = batch.columns.get(field.name);
  if (!column) throw new Error(`The field ${field.name} was not decoded.`);
  return column;
}
