export { exrBand } from './real-exr.ts';
export { realTiffTiles } from './real-tiff.ts';
export { countDirections, densityOf } from './sphere/density.ts';
export { spillCells, spillCloud } from './sphere/spill.ts';
export { splatValues } from './sphere/splat.ts';
export { stitchValues } from './stitch.ts';
