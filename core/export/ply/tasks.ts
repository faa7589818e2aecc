export { copySpan } from './copy.ts';
export { renumbering } from './renumber.ts';
export { encodeTiles, encodeVertices } from './vertices.ts';
