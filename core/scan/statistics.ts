import type { Job } from '../jobs/job.ts';
import { realColumn, type Column, type Field, type NumberColumn } from './field.ts';
import { enclosingGrid, type Grid } from './grid.ts';
import { partMemory, partsOf } from './parts.ts';
import type { Scan } from './scan.ts';

/** Of the finite real values of a field. `min` and `max` are null where there is none. */
export interface FieldStatistics {
  finite: number;
  min: number | null;
  max: number | null;
  sum: number;
}

export interface ScanStatistics {
  /** In the order of the scan's fields, over all records and before the pose. */
  fields: FieldStatistics[];
  /** Records that are points, not misses. */
  points: number;
  unflaggedMisses: number;
  /** The grid that the records span. */
  grid: Grid | null;
}

const NOTHING: FieldStatistics = { finite: 0, min: null, max: null, sum: 0 };

export function summarise(values: NumberColumn): FieldStatistics {
  let finite = 0;
  let min = Infinity;
  let max = -Infinity;
  let sum = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (!Number.isFinite(value)) continue;
    finite++;
    sum += value;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return finite ? { finite, min, max, sum } : NOTHING;
}

export function columnStatistics(field: Field, column: Column): FieldStatistics {
  return summarise(realColumn(field, column));
}

function combine(a: FieldStatistics, b: FieldStatistics): FieldStatistics {
  if (a.min === null || a.max === null) return b;
  if (b.min === null || b.max === null) return a;
  return { finite: a.finite + b.finite, min: Math.min(a.min, b.min), max: Math.max(a.max, b.max), sum: a.sum + b.sum };
}

export const combineStatistics = (parts: readonly FieldStatistics[]): FieldStatistics => parts.reduce(combine, NOTHING);

/** Decodes every field of every record. */
export async function statisticsOf(scan: Scan, job: Job): Promise<ScanStatistics> {
  const parts = await partsOf(scan, job.phase('Indexing', 0, 0.05));
  const results = await job.phase('Decoding', 0.05, 1).all('scan.statistics', parts, partMemory(parts));
  return {
    fields: scan.header.fields.map((_, at) => combineStatistics(results.map((result) => result.fields[at]))),
    points: results.reduce((sum, result) => sum + result.points, 0),
    unflaggedMisses: results.reduce((sum, result) => sum + result.unflaggedMisses, 0),
    grid: enclosingGrid(results.map((result) => result.grid)),
  };
}
