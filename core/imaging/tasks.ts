export { gridValues } from './grid-picture.ts';
export { exrBand } from './real-exr.ts';
export { realTiffTiles } from './real-tiff.ts';
export { surveyBand } from './survey.ts';
export { jpegBand, pngBand } from './viewable.ts';
