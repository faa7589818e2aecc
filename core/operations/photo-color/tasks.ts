export { colorize } from './colorize.ts';
export { addRanges, findSolids } from './occlusion.ts';
export { unpack } from './unpack.ts';
