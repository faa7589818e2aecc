import type { Job } from '../base/jobs/job.ts';
import type { Scan } from '../scan/scan.ts';
import type { Edit } from '../operations/masks/edits.ts';
import type { Station } from '../project/index.ts';

export interface IndexedStation {
  station: Station;
  /** Holds its tile pyramid. */
  folder: string;
  edits: Edit[];
  /** Without the edits. */
  scan(job: Job): Promise<Scan>;
}

/** How the routes of the views reach the open project. */
export interface StationAccess {
  /** Throws a `usage` error for a station that is unknown or has no tiles now. */
  indexed(id: number): IndexedStation;
  /** Has the station's tiles built again. */
  cacheDamaged(id: number): void;
}
