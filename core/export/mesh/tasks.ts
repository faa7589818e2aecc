export { triangulateBlock } from './block.ts';
export { writeGlbBlock } from './glb.ts';
export { writeObjBlock } from './obj.ts';
export { writePlyBlock } from './ply.ts';
export { topologyOf } from './topology.ts';
