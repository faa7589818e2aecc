// The general PLY codec. All of this is public, and so keeps working in every later release.
export type {
  PlyArray,
  PlyColumn,
  PlyElement,
  PlyFormat,
  PlyHeader,
  PlyList,
  PlyProperty,
  PlyType,
} from '../../formats/ply/codec/model.ts';
export { readPly, readPlyBatches, readPlyHeader } from './read.ts';
export type * from './types.ts';
export { createPlyWriter, writePly } from './write.ts';
