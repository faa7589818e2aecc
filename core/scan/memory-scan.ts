import type { Column, Field } from './field.ts';
import { structure, type BlobRef } from './metadata.ts';
import { IDENTITY_POSE } from './pose.ts';
import { PART_RECORDS, type Part, type Scan, type ScanHeader } from './scan.ts';

/** A header with nothing to say beyond the given members. */
export function newHeader(known: Pick<ScanHeader, 'name' | 'records' | 'fields'> & Partial<ScanHeader>): ScanHeader {
  return {
    grid: null,
    pose: IDENTITY_POSE,
    metadata: structure(),
    fileMetadata: structure(),
    namespaces: {},
    photos: [],
    warnings: [],
    ...known,
  };
}

/** A scan over arrays in memory: `columns[i]` holds `header.fields[i]`. */
export function memoryScan(header: ScanHeader, columns: readonly Column[], partRecords = PART_RECORDS): Scan {
  // A view of memory that is not shared would take all of that to a worker.
  const piece = (column: Column, first: number): Column =>
    column[column.buffer instanceof SharedArrayBuffer ? 'subarray' : 'slice'](first, first + partRecords);
  const part = (first: number): Part => ({
    first,
    records: Math.min(partRecords, header.records - first),
    fields: header.fields,
    decoder: {
      task: 'scan.fromMemory',
      input: new Map(header.fields.map(({ name }: Field, at) => [name, piece(columns[at], first)])),
    },
  });
  return {
    header,
    source: { format: 'memory', path: header.name, index: 0 },
    plan: () =>
      Promise.resolve(
        Array.from({ length: Math.ceil(header.records / partRecords) }, (_, at) => part(at * partRecords)),
      ),
  };
}

export const memoryBlob = (bytes: Uint8Array): BlobRef => ({
  length: bytes.length,
  content: { task: 'scan.copyBytes', input: bytes },
});
