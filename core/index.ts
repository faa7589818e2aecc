// The public library. Whatever is exported here keeps working in every later release, so add with care.
export type { Difference } from './operations/diff/difference.ts';
export { ScanfoldError, type ErrorKind, type Place } from './base/errors.ts';
export * from './library/ply/index.ts';
export { createScan, diffScans, exportScans, openScans, registerScans } from './library/scans.ts';
export type { Operation } from './library/tables.ts';
export type * from './library/types.ts';
export type { FieldInfo, ScanInfo, ScanSummary, ValueSummary } from './scan/info.ts';
