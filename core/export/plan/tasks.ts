export { drawBand, slicePart } from './pixels.ts';
