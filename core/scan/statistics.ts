import { realColumn, realValue, type Column, type Field } from './field.ts';
import type { Grid } from './grid.ts';
import { combineStatistics, summarise, type FieldStatistics } from './summary.ts';
import type { Tally } from './validity.ts';

export { combineStatistics, type FieldStatistics };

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
