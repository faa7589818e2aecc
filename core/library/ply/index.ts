// The general PLY codec. All of this is public, and so keeps working in every later release.

export { readPly, readPlyBatches, readPlyHeader } from './read.ts';
export type * from './types.ts';
export { createPlyWriter, writePly } from './write.ts';
