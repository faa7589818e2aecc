export { surveyBand } from './look.ts';
export { exrBand } from './real-exr.ts';
export { realTiffTiles } from './real-tiff.ts';
export { jpegBand, pngBand } from './viewable.ts';
