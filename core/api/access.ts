import type { Job } from '../base/jobs/job.ts';
import type { Scan } from '../scan/scan.ts';
import type { Mask } from '../operations/table.ts';
import type { Station } from '../project/index.ts';

export interface IndexedStation {
  station: Station;
  /** Holds its tile pyramid. */
  folder: string;
  masks: Mask[];
  /** Without the masks. */
  scan(job: Job): Promise<Scan>;
}

/** How the routes of the views reach the open project. */
export interface StationAccess {
  /** Throws a `usage` error for a station that is unknown or has no tiles now. */
  indexed(id: number): IndexedStation;
  /** Has the station's tiles built again. */
  cacheDamaged(id: number): void;
}
