export { compose } from './compose.ts';
export { drawPiece } from './fragments.ts';
