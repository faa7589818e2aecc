import type { Job } from '../base/jobs/job.ts';
import { threadCount } from '../base/jobs/pool.ts';
import { enclosingGrid } from './grid.ts';
import { partMemory, partsOf } from './parts.ts';
import { PART_RECORDS, type Part, type Scan } from './scan.ts';
import { combineStatistics, type ScanStatistics } from './statistics.ts';

const MOST_GROUPED = 12;
const GROUP_RECORDS = 4 * PART_RECORDS;

/** Handing out a task costs about a fifth of a part. Groups shrink towards the end, so that threads finish together. */
function inGroups(parts: readonly Part[]): Part[][] {
  const groups: Part[][] = [];
  const mostParts = Math.min(
    MOST_GROUPED,
    Math.ceil((GROUP_RECORDS * parts.length) / parts.reduce((sum, part) => sum + part.records, 1)),
  );
  for (let at = 0; at < parts.length;) {
    const share = Math.ceil((parts.length - at) / (2 * Math.max(1, threadCount())));
    groups.push(parts.slice(at, (at += Math.min(share, mostParts))));
  }
  return groups;
}

/** Decodes every field of every record. */
export async function statisticsOf(scan: Scan, job: Job): Promise<ScanStatistics> {
  const parts = await partsOf(scan, job.phase('Indexing', 0, 0.05));
  const results = (
    await job.phase('Decoding', 0.05, 1).all('scan.statistics', inGroups(parts), partMemory(parts))
  ).flat();
  return {
    fields: scan.header.fields.map((_, at) => combineStatistics(results.map((result) => result.fields[at]))),
    points: results.reduce((sum, result) => sum + result.points, 0),
    unflaggedMisses: results.reduce((sum, result) => sum + result.unflaggedMisses, 0),
    grid: enclosingGrid(results.map((result) => result.grid)),
  };
}
