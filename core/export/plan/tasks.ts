export { drawBand, heightsOf, slicePart } from './pixels.ts';
