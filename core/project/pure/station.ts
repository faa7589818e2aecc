import type { Box } from '../../scan/box.ts';
import type { Pose } from '../../scan/pose.ts';
import type { ScanHeader } from '../../scan/scan.ts';
import type { Operation } from '../../operations/table.ts';

export const MAX_NAME_LENGTH = 500;
export const MAX_TAG_LENGTH = 60;
export const MAX_NOTES_LENGTH = 20_000;

/** What the user says about a station. */
export interface Labels {
  name: string;
  tags: string[];
  notes: string;
  visible: boolean;
}

/** What the header of its scan says. */
export interface Summary extends Pick<
  ScanHeader,
  'records' | 'grid' | 'gridlessReason' | 'faces' | 'fields' | 'pose' | 'intensityRange' | 'utm' | 'units' | 'warnings'
> {
  /** Of a text file: the words by which it is read. */
  columns?: string;
  guid: string | null;
  sensor: string | null;
  /** When the scan began, in ISO 8601. */
  date: string | null;
  photos: number;
  /** Absent from what an earlier version stored. */
  photoBytes?: number;
  /** Some of its photos can be laid over its points. */
  placedPhotos: boolean;
}

/** How far its tiles are. This is found out afresh whenever a project opens. */
export interface Status {
  state: 'waiting' | 'indexing' | 'ready' | 'stopped' | 'failed';
  problem: string | null;
  /** Of the tiles, while there are any. It differs from one build to the next. */
  stamp: string | null;
}

export interface StationSource {
  id: number;
  path: string;
  format: string;
  size: number;
  fingerprint: string;
  /** The position of the station's scan in the file, from 0. */
  scan: number;
  missing: boolean;
  /** Of a text file, if the user has set them. */
  columns?: string;
}

export interface Version {
  id: number;
  label: string;
  /** ISO 8601. */
  created: string;
}

/** A station in its current version. Plain JSON, replaced whole by every change. */
export interface Station extends Labels, Summary, Status {
  id: number;
  source: StationSource;
  /** The project has a pose of its own for it, in all versions. `pose` is then that one, and otherwise `filePose`. */
  moved: boolean;
  filePose: Pose;
  /** Null until the station has been indexed. */
  points: number | null;
  /** What indexing had to tell where nothing is wrong. */
  remarks?: string[];
  /** In the project frame. They hold every point, with room to spare once the station has been turned. */
  bounds: Box | null;
  version: number;
  versions: Version[];

  /** Names the records after the rewrites and before the masks, and so the folder of their tiles. */
  content: string;
  operations: Operation[];
  /** Changes when `operations` does. */
  editStamp: string;
}

/** The metadata of a scan and of its file, as paths and texts. */
export type Details = Record<'scan' | 'file', [path: string, text: string][]>;
