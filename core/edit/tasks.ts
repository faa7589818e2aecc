export { find, judge } from './find.ts';
export { unmarkedBefore } from './marks.ts';
export { remaining, remainingFaces, remainingSurface } from './remove.ts';
