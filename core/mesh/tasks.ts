export { triangulateBlock } from './block.ts';
export { writeGlbPiece } from './formats/glb.ts';
export { writeObjPiece } from './formats/obj.ts';
export { writePlyPiece } from './formats/ply.ts';
export { survey } from './survey.ts';
