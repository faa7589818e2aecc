// The routines of core/formats/e57/routines.ts. Checked against plain-routines.ts.
export * from './columns';
export * from './e57/bits';
export * from './e57/packets';
export * from './e57/pages';
