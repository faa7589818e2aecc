export { fillDepth, paintBand, unphotographed } from './paint.ts';
