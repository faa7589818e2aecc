export { gridValues } from './grid-picture.ts';
export { sampleBand } from './value-sample.ts';
export { jpegBand, pngBand } from './viewable.ts';
