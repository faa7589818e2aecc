import type { Job } from '../jobs/job.ts';
import { realColumn, realValue, type Column, type Field } from './field.ts';
import { enclosingGrid, type Grid } from './grid.ts';
import { partMemory, partsOf } from './parts.ts';
import { PART_RECORDS, type Part, type Scan } from './scan.ts';
import { combineStatistics, summarise, type FieldStatistics } from './summary.ts';
import type { Tally } from './validity.ts';

export { combineStatistics, type FieldStatistics };

const MOST_GROUPED = 8;

export interface ScanStatistics extends Tally {
  /** In the order of the scan's fields, over all records and before the pose. */
  fields: FieldStatistics[];
  /** The grid that the records span. */
  grid: Grid | null;
}

/** Of a column's real values. Integers are summed as stored, which is exact, and scaled afterwards. */
export function columnStatistics(field: Field, column: Column): FieldStatistics {
  if (column instanceof BigInt64Array) return summarise(realColumn(field, column));
  const stored = summarise(column);
  if (field.scale === undefined || stored.min === null || stored.max === null) return stored;
  const ends = [realValue(field, stored.min), realValue(field, stored.max)];
  if (!ends.every(Number.isFinite)) return summarise(realColumn(field, column));
  const sum = stored.sum * field.scale + stored.finite * (field.offset ?? 0);
  return { finite: stored.finite, min: Math.min(...ends), max: Math.max(...ends), sum };
}

/** The parts of a text file are too small to be worth a task each. */
function inGroups(parts: readonly Part[]): Part[][] {
  const groups: Part[][] = [];
  let records = Infinity;
  for (const part of parts) {
    records += part.records;
    if (records <= PART_RECORDS && groups[groups.length - 1].length < MOST_GROUPED)
      groups[groups.length - 1].push(part);
    else {
      groups.push([part]);
      records = part.records;
    }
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
