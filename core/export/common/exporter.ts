import type { Job } from '../../base/jobs/job.ts';
import type { Vector } from '../../scan/pose.ts';
import type { Scan } from '../../scan/scan.ts';
import type { ExportOptions } from './options.ts';

export interface Annotation {
  name: string;
  /** A length is drawn as a dimension; an angle, an area and any other path as they are. */
  shape: 'point' | 'length' | 'path' | 'angle' | 'area';
  points: Vector[];
  /** Its result as people read it, in either unit. */
  values: Record<ExportOptions['labelUnit'], string>;
}

/** What a project adds to an output of the whole site. */
export interface Annotations {
  name: string;
  measurements: Annotation[];
}

export interface ExportTarget {
  /** An empty staging folder. What the exporter leaves in it moves to the output folder on success. */
  folder: string;
  /** A safe file name without extension. Further files start with it too, so that stations do not collide. */
  stem: string;
  /** For a companion that keeps its name. False if another output of the batch has that name for another source. */
  claim?(name: string, source: string): boolean;
  /** For each scan, what its project notes of it. */
  notes?: (string | undefined)[];
  annotations?: Annotations;
}

/** Writes one output: of one scan, or of several for a merge or a site. Warns of whatever it drops or rounds. */
export type Exporter = (scans: Scan[], target: ExportTarget, options: ExportOptions, job: Job) => Promise<void>;
