import { statSync } from 'node:fs';
import type { Job } from '../base/jobs/job.ts';
import { memoryScan, newHeader } from '../scan/memory-scan.ts';
import { defaultScanName } from '../scan/naming.ts';
import type { Scan, ScanFile } from '../scan/scan.ts';
import type { NamedStation } from './batch-plan.ts';
import type { Annotations } from './common/exporter.ts';

/** A station as a batch sees it, whether it comes from a project or straight from a file. */
export interface ExportStation extends NamedStation {
  records: number;
  /** Changes whenever the station's output would, so that a resumed batch keeps no stale file. */
  revision: string;
  /** Once it has been registered: stations share a frame if they have the same group. */
  group?: number;
  notes?: string;
  /** Of its project. */
  annotations?: Annotations;
  /** The scan under the station's name, with or without the edits that a project keeps for it. */
  load(job: Job, withEdits: boolean): Promise<Scan>;
}

/** The projects of some stations as one. Without any, it has this name. */
export function annotationsOf(stations: readonly ExportStation[], name: string): Annotations {
  const all = [
    ...new Map(stations.flatMap(({ annotations: own }) => (own ? [[own.name, own] as const] : []))).values(),
  ];
  return { name: all.length === 1 ? all[0].name : name, measurements: all.flatMap((own) => own.measurements) };
}

export function stationOfScan(scan: Scan): ExportStation {
  const { path, index } = scan.source;
  const stats = statSync(path, { throwIfNoEntry: false });
  return {
    name: scan.header.name,
    file: path,
    records: scan.header.records,
    revision: `${index} ${stats?.size} ${stats?.mtimeMs}`,
    load: () => Promise.resolve(scan),
  };
}

/** The photos of a file that has no scan, as a station without records. */
export function stationOfPhotos({ format, path, photos }: ScanFile): ExportStation {
  const header = newHeader({ name: defaultScanName(path, 0, 1), records: 0, fields: [], photos });
  return stationOfScan({ ...memoryScan(header, []), source: { format, path, index: 0 } });
}
