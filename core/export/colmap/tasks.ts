export { thinPart } from './cloud.ts';
export { faceValues } from './cube.ts';
export { observe, pointLines } from './model.ts';
