export { maskBlock, maskPart } from './mask-records.ts';
export { keptBefore } from '../scan/record-mask.ts';
export { remaining, remainingFaces, remainingSurface } from './removal/remove.ts';
export { rescale } from './units/rescale.ts';
