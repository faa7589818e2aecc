export { drawBand, slicePart } from './plan-pixels.ts';
