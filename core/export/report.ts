import { toCsv, type CsvValue } from '../base/csv.ts';
import type { BatchItem } from './batch.ts';

/** A row for each file, warning, note and failure of a batch. */
export function batchReport(items: readonly BatchItem[]): string {
  const rows = items.flatMap(({ station, kind, state, fileName, files, warnings, notes, error }): CsvValue[][] => [
    ...files.map((file) => [station, kind, 'written', file, '']),
    ...warnings.map((warning) => [station, kind, 'warning', fileName, warning]),
    ...notes.map((note) => [station, kind, 'note', fileName, note]),
    ...(state === 'done' ? [] : [[station, kind, state, fileName, error]]),
  ]);
  return toCsv([['Station', 'Kind', 'Outcome', 'File', 'Message'], ...rows]);
}
